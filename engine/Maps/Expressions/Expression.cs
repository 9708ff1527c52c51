using System.Text.Json;

namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>
/// A MapLibre expression over a feature. It is data: it has no loops and no variables, so its limits of size and depth
/// bound what it can cost.
/// </summary>
internal sealed class Expression
{
    public const int MostValues = 10_000;
    public const int MostDepth = 32;

    private readonly Term term;

    private Expression(JsonPlace place, ValueKind expected)
    {
        if (CountValues(place.Json) > MostValues)
            throw place.Wrong($"the expression is over the limit of {MostValues:N0} values. Shorten it.");

        List<string> attributes = [];
        term = Call.Parse(place, expected, attributes, depth: 1);
        Attributes = [.. attributes.Distinct()];
        Place = place.ToString();
    }

    /// <summary>The attributes that it names outright.</summary>
    public IReadOnlyList<string> Attributes { get; }

    /// <summary>Where the user wrote it, for a message.</summary>
    public string Place { get; }

    /// <inheritdoc cref="Term.Constant"/>
    public Value? Constant => term.Constant;

    /// <exception cref="MapException">It is not an expression that can give <paramref name="expected"/>.</exception>
    public static Expression Parse(JsonPlace place, ValueKind expected) => new(place, expected);

    /// <summary>Gives the expected kind, or a failure.</summary>
    public Value Evaluate(FeatureView feature) => term.Evaluate(feature);

    private static int CountValues(JsonElement json) =>
        json.ValueKind == JsonValueKind.Array ? 1 + json.EnumerateArray().Sum(CountValues) : 1;
}
