namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>A part of an expression, parsed.</summary>
/// <param name="Kind">What it gives, unless it fails.</param>
/// <param name="Evaluate">Works it out. Any number of threads may call it.</param>
internal sealed record Term(ValueKind Kind, Func<FeatureView, Value> Evaluate)
{
    /// <summary>Its value, if that is the same for every feature.</summary>
    public Value? Constant { get; private init; }

    public static Term Of(ValueKind kind, Value constant) => new(kind, _ => constant) { Constant = constant };

    /// <summary>The term that applies a function to this one's value, unless that is a failure.</summary>
    public Term Then(ValueKind kind, Func<Value, Value> apply) =>
        new(kind, feature => Evaluate(feature) is var value && value.IsFailure ? value : apply(value));

    /// <summary>The same, of this one's value and then another's.</summary>
    public Term With(Term second, ValueKind kind, Func<Value, Value, Value> apply)
    {
        return new Term(kind, Both);

        Value Both(FeatureView feature)
        {
            Value left = Evaluate(feature);
            if (left.IsFailure)
                return left;
            Value right = second.Evaluate(feature);
            return right.IsFailure ? right : apply(left, right);
        }
    }

    /// <summary>The term that fails where this one gives another kind.</summary>
    public Term Asserting(ValueKind kind) =>
        Then(kind, value => value.Kind == kind ? value : value.InPlaceOf(Value.Describe(kind)));
}
