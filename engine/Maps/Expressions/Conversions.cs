namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>Parses the operators that take values of any kind, and give one of a known kind.</summary>
internal static class Conversions
{
    public static Term ToNumber(Call call) =>
        FirstThatSuits(call, ValueKind.Number, value =>
            value.ToNumber() is var number && !double.IsNaN(number) ? Value.Of(number) : null
        );

    public static Term FirstOfKind(Call call, ValueKind kind) =>
        FirstThatSuits(call, kind, value => value.Kind == kind ? value : null);

    public static Term Length(Call call)
    {
        Term input = call.OnlyArgument();
        call.Require(input.Kind is ValueKind.String or ValueKind.Array or ValueKind.Any, "text or a list");
        return input.Then(ValueKind.Number, LengthOf);
    }

    private static Value LengthOf(Value value) =>
        value.Kind switch
        {
            ValueKind.String => Value.Of(value.Text.EnumerateRunes().Count()),
            ValueKind.Array => Value.Of(value.Items.Length),
            _ => value.InPlaceOf("text or a list"),
        };

    private static Term FirstThatSuits(Call call, ValueKind kind, Func<Value, Value?> convert)
    {
        call.Require(call.Arguments.Length > 0, "one argument or more");
        Term[] terms = call.AllArguments();
        return new Term(kind, First);

        Value First(FeatureView feature)
        {
            Value value = default;
            foreach (Term term in terms)
            {
                value = term.Evaluate(feature);
                if (value.IsFailure)
                    return value;
                if (convert(value) is { } converted)
                    return converted;
            }

            return value.InPlaceOf(Value.Describe(kind));
        }
    }
}
