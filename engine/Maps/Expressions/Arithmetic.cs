namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>Parses the operators that take numbers and give one.</summary>
internal static class Arithmetic
{
    public static Term OfOne(Call call, Func<double, double> apply) =>
        call.OnlyArgument(ValueKind.Number).Then(ValueKind.Number, value => Value.Of(apply(value.Number)));

    public static Term OfTwo(Call call, Func<double, double, double> apply)
    {
        call.Require(call.Arguments.Length == 2, "two numbers");
        Term[] both = call.AllArguments(ValueKind.Number);
        return both[0].With(both[1], ValueKind.Number, (a, b) => Value.Of(apply(a.Number, b.Number)));
    }

    public static Term OfAll(Call call, double start, Func<double, double, double> apply)
    {
        Term[] terms = call.AllArguments(ValueKind.Number);
        return new Term(ValueKind.Number, Fold);

        Value Fold(FeatureView feature)
        {
            double result = start;
            foreach (Term term in terms)
            {
                Value value = term.Evaluate(feature);
                if (value.IsFailure)
                    return value;
                result = apply(result, value.Number);
            }

            return Value.Of(result);
        }
    }

    public static Term Minus(Call call) =>
        call.Arguments.Length == 1 ? OfOne(call, number => -number) : OfTwo(call, (a, b) => a - b);

    /// <summary>In JavaScript, 1 to a power that is not finite is no number.</summary>
    public static double Power(double number, double exponent) =>
        Math.Abs(number) == 1 && !double.IsFinite(exponent) ? double.NaN : Math.Pow(number, exponent);
}
