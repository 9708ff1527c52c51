using System.Text.Json;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>An operator with its arguments, while it is parsed. Types are checked as MapLibre checks them.</summary>
internal sealed class Call
{
    private static readonly FeatureView NoFeature = new(new SourceLayer("", [], []));

    private readonly JsonPlace place;
    private readonly List<string> attributes;
    private readonly int depth;
    private bool isConstant = true;

    private Call(JsonPlace place, ValueKind expected, List<string> attributes, int depth)
    {
        this.place = place;
        this.attributes = attributes;
        this.depth = depth;
        Expected = expected;
        if (depth > Expression.MostDepth)
            throw place.Wrong($"the expression is over the limit of {Expression.MostDepth} levels. Flatten it.");
        if (place.Items is not [{ Kind: JsonValueKind.String } name, .. var arguments])
            throw place.Wrong(
                "an expression starts with its operator. For a list of values, write [\"literal\", [...]]."
            );
        Operator = name.Json.GetString()!;
        Arguments = arguments;
    }

    public string Operator { get; }

    public JsonPlace[] Arguments { get; }

    /// <summary>What it has to give.</summary>
    public ValueKind Expected { get; }

    /// <param name="place">A call or a plain value.</param>
    /// <param name="expected">What it has to give.</param>
    /// <param name="attributes">Gets the attributes that it names.</param>
    /// <param name="depth">How many calls it is inside, with itself.</param>
    /// <param name="asserts">False to let through a term whose kind depends on the feature.</param>
    public static Term Parse(
        JsonPlace place,
        ValueKind expected,
        List<string> attributes,
        int depth,
        bool asserts = true
    )
    {
        if (place.Kind == JsonValueKind.Object)
            throw place.NotA("an expression, such as [\"get\", \"name\"]");

        Call? call = place.Kind == JsonValueKind.Array ? new Call(place, expected, attributes, depth) : null;
        Term term = call is null ? Literal(place) : Operators.Parse(call);
        if (expected != ValueKind.Any && term.Kind != expected)
        {
            if (term.Kind != ValueKind.Any || expected == ValueKind.Null)
                throw place.Wrong($"it must give {Value.Describe(expected)}, and {Gives(term.Kind)}.");
            if (asserts)
                term = term.Asserting(expected);
        }

        if (call is { isConstant: false })
            return term;
        Value constant = term.Evaluate(NoFeature);
        return constant.IsFailure
            ? throw place.Wrong($"{constant.Text}, whatever the feature. Mend or remove it.")
            : Term.Of(term.Kind, constant);
    }

    public static Term Literal(JsonPlace place)
    {
        var value = Value.Of(place.Json);
        return Term.Of(value.Kind, value);
    }

    public Term Argument(int index, ValueKind expected = ValueKind.Any, bool asserts = true)
    {
        Term term = Parse(Arguments[index], expected, attributes, depth + 1, asserts);
        isConstant &= term.Constant is not null;
        return term;
    }

    public Term[] AllArguments(ValueKind expected = ValueKind.Any) =>
        [.. Arguments.Select((_, index) => Argument(index, expected))];

    public Term OnlyArgument(ValueKind expected = ValueKind.Any)
    {
        Require(Arguments.Length == 1, "one argument");
        return Argument(0, expected);
    }

    /// <summary>Notes that it depends on the feature, and on the attribute that <paramref name="name"/> gives.</summary>
    public void ReadsFeature(Term? name = null)
    {
        isConstant = false;
        if (name?.Constant is { } known)
            attributes.Add(known.Text);
    }

    /// <summary>Refuses the call unless it has the arguments that <paramref name="takes"/> describes.</summary>
    public void Require(bool hasThem, string takes)
    {
        if (!hasThem)
            throw Wrong($"{Excerpt.Of(Operator)} takes {takes}.");
    }

    public MapException Wrong(string sentence) => place.Wrong(sentence);

    private static string Gives(ValueKind kind) =>
        kind == ValueKind.Any ? "may give anything" : $"gives {Value.Describe(kind)}";
}
