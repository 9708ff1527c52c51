using System.Text.Json;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>Parses the operators that compare two values.</summary>
internal static class Comparisons
{
    public static Term Equality(Call call, bool whenSame)
    {
        (Term left, Term right) = Sides(call);
        call.Require(MayBeScalar(left) && MayBeScalar(right), "text, numbers, true, false or null");
        RequireOneKind(call, left, right);
        return left.With(right, ValueKind.Boolean, (a, b) => Value.Of(a.IsSameAs(b) == whenSame));
    }

    public static Term Order(Call call, Func<double, double, bool> holds)
    {
        (Term left, Term right) = Sides(call);
        call.Require(MayHaveOrder(left) && MayHaveOrder(right), "text or numbers");
        RequireOneKind(call, left, right);
        return left.With(right, ValueKind.Boolean, Compare);

        Value Compare(Value a, Value b) =>
            (a.Kind, b.Kind) switch
            {
                (ValueKind.Number, ValueKind.Number) => Value.Of(holds(a.Number, b.Number)),
                (ValueKind.String, ValueKind.String) => Value.Of(holds(string.CompareOrdinal(a.Text, b.Text), 0)),
                _ => Value.Failure($"it compares {Value.Describe(a.Kind)} with {Value.Describe(b.Kind)}"),
            };
    }

    public static Term In(Call call)
    {
        (Term needle, Term haystack) = Sides(call);
        call.Require(MayBeScalar(needle), "a plain value, and then the list or text to look in");
        return needle.With(haystack, ValueKind.Boolean, Find);
    }

    private static Value Find(Value needle, Value haystack)
    {
        if (!haystack.IsTruthy)
            return Value.Of(false);
        if (!needle.IsScalar)
            return needle.InPlaceOf("a plain value");
        if (haystack.Kind == ValueKind.Array)
            return Value.Of(Array.Exists(haystack.Items, needle.IsSameAs));
        if (haystack.Kind != ValueKind.String)
            return haystack.InPlaceOf("text or a list");

        string sought = needle.Kind == ValueKind.Null ? "null" : needle.ToText();
        return Value.Of(haystack.Text.Contains(sought, StringComparison.Ordinal));
    }

    /// <summary>A filter in MapLibre's old syntax would compare two constants, and silently keep all or nothing.</summary>
    private static (Term Left, Term Right) Sides(Call call)
    {
        if (call.Arguments is [{ Kind: JsonValueKind.String } name, { Kind: not JsonValueKind.Array }, ..])
        {
            string attribute = Excerpt.Of(name.Json.GetString()!);
            throw call.Wrong($"this is the old syntax of filters. For the attribute, write [\"get\", {attribute}].");
        }

        call.Require(call.Arguments.Length == 2, "two arguments");
        return (call.Argument(0), call.Argument(1));
    }

    private static bool MayBeScalar(Term term) => term.Kind is not (ValueKind.Array or ValueKind.Object);

    private static bool MayHaveOrder(Term term) => term.Kind is ValueKind.Number or ValueKind.String or ValueKind.Any;

    private static void RequireOneKind(Call call, Term left, Term right)
    {
        if (left.Kind == right.Kind || left.Kind == ValueKind.Any || right.Kind == ValueKind.Any)
            return;
        throw call.Wrong(
            $"it compares {Value.Describe(left.Kind)} with {Value.Describe(right.Kind)}. Use to-number or to-string."
        );
    }
}
