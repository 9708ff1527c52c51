using System.Text.Json.Nodes;
using TopoTiles.Engine.Maps.Expressions;

namespace TopoTiles.Engine.Tests.Maps.Expressions;

/// <summary>Seeded expressions, most of them well typed, and features with the values that trip conversions.</summary>
internal sealed class RandomExpressions(int seed)
{
    private static readonly string[] Keys = ["a", "b", "c", "größe", "absent"];
    private static readonly double[] Numbers = [0, 1, -1, 2, 3, 2.5, -0.5, 10, 1e21, 1e-7, 0.000001, 123456789.125];
    private static readonly string[] Texts =
    [
        "",
        "a",
        "ab",
        "B",
        "1",
        " 2 ",
        "0x1f",
        "1e3",
        "-",
        "null",
        "é😀",
        "Point",
    ];
    private static readonly string[] Lists = ["[]", "[2]", "[\"a\",1,null]", "[true]", "{\"k\":1}"];

    private static readonly string[] Geometries =
    [
        """{"type":"Point","coordinates":[0,0]}""",
        """{"type":"MultiLineString","coordinates":[[[0,0],[1,1]]]}""",
        """{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}""",
    ];

    private readonly Random random = new(seed);

    public HashSet<string> OperatorsUsed { get; } = [];

    public JsonObject Feature()
    {
        var properties = new JsonObject();
        foreach (string key in Keys[..^1].Where(_ => random.Next(6) > 0))
            properties[key] = random.Next(8) == 0 ? JsonNode.Parse(Pick(Lists)) : Plain(ValueKind.Any);

        var feature = new JsonObject { ["properties"] = properties, ["geometry"] = JsonNode.Parse(Pick(Geometries)) };
        if (random.Next(3) > 0)
            feature["id"] = random.Next(2) == 0 ? random.Next(4) : Pick(Texts);
        return feature;
    }

    public JsonNode? Next(ValueKind kind, int depth)
    {
        if (kind == ValueKind.Any || random.Next(40) == 0)
            kind = Pick(ValueKind.Number, ValueKind.String, ValueKind.Boolean);
        if (depth == 0)
            return random.Next(3) == 0 ? Call("get", Pick(Keys)) : Plain(kind);

        depth--;
        return (random.Next(3), kind) switch
        {
            (0, _) => Branch(kind, depth),
            (_, ValueKind.Number) => Number(depth),
            (_, ValueKind.Boolean) => Boolean(depth),
            _ => Text(depth),
        };
    }

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    private JsonArray Call(string name, params JsonNode?[] arguments)
    {
        OperatorsUsed.Add(name);
        return [name, .. arguments];
    }

    private JsonNode?[] Some(ValueKind kind, int depth) =>
        [.. Enumerable.Range(0, random.Next(20) == 0 ? 0 : random.Next(1, 4)).Select(_ => Next(kind, depth))];

    private JsonNode? Plain(ValueKind kind) =>
        kind switch
        {
            ValueKind.Number => Pick(Numbers),
            ValueKind.String => Pick(Texts),
            ValueKind.Boolean => Pick(true, false),
            ValueKind.Null => null,
            _ => Plain(Pick(ValueKind.Number, ValueKind.Number, ValueKind.String, ValueKind.Boolean, ValueKind.Null)),
        };

    /// <summary>Text in first place, with no call after it, would be the old syntax of filters, which we refuse.</summary>
    private JsonNode? First(ValueKind kind, int depth)
    {
        JsonNode? side = random.Next(2) == 0 ? Unknown() : Next(kind, depth);
        return side is JsonArray ? side : Call("literal", side);
    }

    private JsonArray Unknown() => random.Next(5) == 0 ? Call("id") : Call("get", Pick(Keys));

    private JsonArray Branch(ValueKind kind, int depth)
    {
        ValueKind labels = Pick(ValueKind.Number, ValueKind.String);
        return random.Next(4) switch
        {
            0 => Call("case", Next(ValueKind.Boolean, depth), Result(), Next(ValueKind.Boolean, 0), Result(), Result()),
            1 => Call(
                "match",
                First(labels, depth),
                Label(),
                Result(),
                new JsonArray(Label(), Label()),
                Result(),
                Result()
            ),
            2 => Call(
                "step",
                Next(ValueKind.Number, depth),
                Result(),
                Pick(-1, 0, 1),
                Result(),
                Pick(1, 2.5, 10),
                Result()
            ),
            _ => Call("coalesce", [Unknown(), .. Some(kind, depth)]),
        };

        JsonNode? Result() => Next(kind, depth);

        JsonNode Label() => labels == ValueKind.Number ? random.Next(-2, 12) : Pick(Texts);
    }

    private JsonArray Number(int depth) =>
        random.Next(6) switch
        {
            0 => Call(Pick("+", "*", "min", "max"), Some(ValueKind.Number, depth)),
            1 => Call(Pick("-", "/", "%"), Next(ValueKind.Number, depth), Next(ValueKind.Number, depth)),
            2 => Call(Pick("-", "abs", "round", "floor", "ceil", "sqrt"), Next(ValueKind.Number, depth)),

            // The last bit of a power or a logarithm differs from one library to another.
            3 when random.Next(2) == 0 => Call(
                "^",
                Call("round", Call("%", Next(ValueKind.Number, depth), 9)),
                Pick(0, 2, 3)
            ),
            3 => Call("round", Call("*", 1000, Call(Pick("ln", "log10", "log2"), Next(ValueKind.Number, depth)))),
            4 => Call(Pick("to-number", "to-number", "number"), [Unknown(), .. Some(ValueKind.Any, depth)]),
            _ => Call("length", First(ValueKind.String, depth)),
        };

    private JsonArray Boolean(int depth)
    {
        ValueKind sides = Pick(ValueKind.Number, ValueKind.String);
        return random.Next(8) switch
        {
            0 => Call(
                Pick("==", "!="),
                First(sides, depth),
                random.Next(4) == 0 ? Plain(ValueKind.Any) : Next(sides, depth)
            ),
            1 or 2 => Call(Pick("<", "<=", ">", ">="), First(sides, depth), Next(sides, depth)),
            3 => Call(
                "in",
                First(ValueKind.Any, depth),
                Pick(Call("literal", JsonNode.Parse(Pick(Lists))), Unknown(), Plain(sides))
            ),
            4 => Call(Pick("all", "any"), Some(ValueKind.Boolean, depth)),
            5 => Call("!", Next(ValueKind.Boolean, depth)),
            6 => Call("has", Pick<JsonNode?>(Pick(Keys), Next(ValueKind.String, depth))),
            _ => Pick(Call("to-boolean", First(ValueKind.Any, depth)), Call("boolean", Unknown(), false)),
        };
    }

    private JsonArray Text(int depth) =>
        random.Next(4) switch
        {
            0 => Call("geometry-type"),
            1 => Call("string", Unknown(), Next(ValueKind.String, depth)),
            _ => Call("to-string", First(ValueKind.Any, depth)),
        };
}
