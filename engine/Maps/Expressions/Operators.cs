using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>Every operator that an expression may use, and those that read the feature.</summary>
internal static class Operators
{
    private static readonly Dictionary<string, Func<Call, Term>> ByName = new()
    {
        ["get"] = call => OfAttribute(call, ValueKind.Any, (feature, name) => feature.Get(name)),
        ["has"] = call => OfAttribute(call, ValueKind.Boolean, (feature, name) => Value.Of(feature.Has(name))),
        ["id"] = call => OfFeature(call, ValueKind.Any, feature => feature.Id),
        ["geometry-type"] = call => OfFeature(call, ValueKind.String, feature => Value.Of(feature.GeometryType)),
        ["literal"] = Literal,
        ["=="] = call => Comparisons.Equality(call, whenSame: true),
        ["!="] = call => Comparisons.Equality(call, whenSame: false),
        ["<"] = call => Comparisons.Order(call, (a, b) => a < b),
        ["<="] = call => Comparisons.Order(call, (a, b) => a <= b),
        [">"] = call => Comparisons.Order(call, (a, b) => a > b),
        [">="] = call => Comparisons.Order(call, (a, b) => a >= b),
        ["in"] = Comparisons.In,
        ["all"] = call => Branches.UntilOneIs(call, decisive: false),
        ["any"] = call => Branches.UntilOneIs(call, decisive: true),
        ["!"] = call => call.OnlyArgument(ValueKind.Boolean).Then(ValueKind.Boolean, value => Value.Of(!value.IsTrue)),
        ["case"] = Branches.Case,
        ["match"] = Branches.Match,
        ["step"] = Branches.Step,
        ["coalesce"] = Branches.Coalesce,
        ["to-number"] = Conversions.ToNumber,
        ["to-string"] = call => call.OnlyArgument().Then(ValueKind.String, value => Value.Of(value.ToText())),
        ["to-boolean"] = call => call.OnlyArgument().Then(ValueKind.Boolean, value => Value.Of(value.IsTruthy)),
        ["number"] = call => Conversions.FirstOfKind(call, ValueKind.Number),
        ["string"] = call => Conversions.FirstOfKind(call, ValueKind.String),
        ["boolean"] = call => Conversions.FirstOfKind(call, ValueKind.Boolean),
        ["length"] = Conversions.Length,
        ["+"] = call => Arithmetic.OfAll(call, 0, (a, b) => a + b),
        ["*"] = call => Arithmetic.OfAll(call, 1, (a, b) => a * b),
        ["min"] = call => Arithmetic.OfAll(call, double.PositiveInfinity, Math.Min),
        ["max"] = call => Arithmetic.OfAll(call, double.NegativeInfinity, Math.Max),
        ["-"] = Arithmetic.Minus,
        ["/"] = call => Arithmetic.OfTwo(call, (a, b) => a / b),
        ["%"] = call => Arithmetic.OfTwo(call, (a, b) => a % b),
        ["^"] = call => Arithmetic.OfTwo(call, Arithmetic.Power),
        ["abs"] = call => Arithmetic.OfOne(call, Math.Abs),
        ["round"] = call => Arithmetic.OfOne(call, number => Math.Round(number, MidpointRounding.AwayFromZero)),
        ["floor"] = call => Arithmetic.OfOne(call, Math.Floor),
        ["ceil"] = call => Arithmetic.OfOne(call, Math.Ceiling),
        ["sqrt"] = call => Arithmetic.OfOne(call, Math.Sqrt),
        ["ln"] = call => Arithmetic.OfOne(call, Math.Log),
        ["log10"] = call => Arithmetic.OfOne(call, number => Math.Log(number) / Math.Log(10)),
        ["log2"] = call => Arithmetic.OfOne(call, number => Math.Log(number) / Math.Log(2)),
    };

    public static IEnumerable<string> Names => ByName.Keys;

    public static Term Parse(Call call)
    {
        if (ByName.TryGetValue(call.Operator, out Func<Call, Term>? parse))
            return parse(call);
        if (call.Operator == "zoom")
            throw call.Wrong("an expression here sees the feature, and not the zoom. Use minzoom and maxzoom.");
        throw call.Wrong(
            $"there is no operator {Excerpt.Of(call.Operator)}. For a list of values, write [\"literal\", [...]]. "
                + $"The operators are {string.Join(' ', Names)}."
        );
    }

    private static Term Literal(Call call)
    {
        call.Require(call.Arguments.Length == 1, "one argument");
        return Call.Literal(call.Arguments[0]);
    }

    private static Term OfFeature(Call call, ValueKind kind, Func<FeatureView, Value> read)
    {
        call.Require(call.Arguments.Length == 0, "no arguments");
        call.ReadsFeature();
        return new Term(kind, read);
    }

    private static Term OfAttribute(Call call, ValueKind kind, Func<FeatureView, string, Value> read)
    {
        Term name = call.OnlyArgument(ValueKind.String);
        call.ReadsFeature(name);
        return new Term(kind, feature =>
        {
            Value key = name.Evaluate(feature);
            return key.IsFailure ? key : read(feature, key.Text);
        });
    }
}
