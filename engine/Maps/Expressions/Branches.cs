using System.Text.Json;

namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>Parses the operators that choose among their arguments, and evaluate no more of them than they need.</summary>
internal static class Branches
{
    private const double LargestSafeInteger = (1L << 53) - 1;

    public static Term UntilOneIs(Call call, bool decisive)
    {
        Term[] tests = call.AllArguments(ValueKind.Boolean);
        return new Term(ValueKind.Boolean, Decide);

        Value Decide(FeatureView feature)
        {
            foreach (Term test in tests)
            {
                Value value = test.Evaluate(feature);
                if (value.IsFailure || value.IsTrue == decisive)
                    return value;
            }

            return Value.Of(!decisive);
        }
    }

    public static Term Case(Call call)
    {
        int count = call.Arguments.Length;
        call.Require(count >= 3 && count % 2 == 1, "pairs of a test and a result, and then a fallback");
        Term[] tests = [.. EveryOther(0, count - 1).Select(index => call.Argument(index, ValueKind.Boolean))];
        (ValueKind kind, Term[] results) = Results(call, EveryOther(1, count).Append(count - 1));
        return new Term(kind, Choose);

        Value Choose(FeatureView feature)
        {
            for (int branch = 0; branch < tests.Length; branch++)
            {
                Value test = tests[branch].Evaluate(feature);
                if (test.IsFailure)
                    return test;
                if (test.IsTrue)
                    return results[branch].Evaluate(feature);
            }

            return results[^1].Evaluate(feature);
        }
    }

    public static Term Match(Call call)
    {
        int count = call.Arguments.Length;
        call.Require(count >= 4 && count % 2 == 0, "an input, pairs of labels and a result, and then a fallback");
        (ValueKind labelKind, Dictionary<string, int> branches) = Labels(call);
        (ValueKind kind, Term[] results) = Results(call, EveryOther(2, count).Append(count - 1));
        Term input = call.Argument(0);
        call.Require(input.Kind == ValueKind.Any || input.Kind == labelKind, "an input of the same type as its labels");
        return new Term(kind, Choose);

        Value Choose(FeatureView feature)
        {
            Value value = input.Evaluate(feature);
            if (value.IsFailure)
                return value;
            if (value.Kind == labelKind && branches.TryGetValue(value.ToText(), out int branch))
                return results[branch].Evaluate(feature);
            return results[^1].Evaluate(feature);
        }
    }

    public static Term Step(Call call)
    {
        int count = call.Arguments.Length;
        call.Require(count >= 4 && count % 2 == 0, "an input, a first result, and then pairs of a stop and a result");
        Term input = call.Argument(0, ValueKind.Number);
        double[] stops = Stops(call);
        (ValueKind kind, Term[] results) = Results(call, EveryOther(1, count));
        return new Term(kind, Choose);

        Value Choose(FeatureView feature)
        {
            Value value = input.Evaluate(feature);
            if (value.IsFailure)
                return value;
            if (double.IsNaN(value.Number))
                return Value.Failure("the input of a step is not a number");
            int found = Array.BinarySearch(stops, value.Number);
            return results[found >= 0 ? found + 1 : ~found].Evaluate(feature);
        }
    }

    /// <summary>Its arguments are not asserted, since a null among them is no failure. Its result is.</summary>
    public static Term Coalesce(Call call)
    {
        call.Require(call.Arguments.Length > 0, "one argument or more");
        (ValueKind kind, Term[] terms) = Results(call, Enumerable.Range(0, call.Arguments.Length), asserts: false);
        bool isKnown = Array.TrueForAll(terms, term => term.Kind == kind) || call.Expected == ValueKind.Any;
        return new Term(isKnown ? kind : ValueKind.Any, First);

        Value First(FeatureView feature)
        {
            foreach (Term term in terms)
            {
                if (term.Evaluate(feature) is { Kind: not ValueKind.Null } value)
                    return value;
            }

            return Value.Null;
        }
    }

    private static IEnumerable<int> EveryOther(int first, int end) => Enumerable.Sequence(first, end - 1, 2);

    /// <summary>They all give what is expected of the call, or else what the first of them gives.</summary>
    private static (ValueKind Kind, Term[] Terms) Results(Call call, IEnumerable<int> indices, bool asserts = true)
    {
        ValueKind kind = call.Expected;
        List<Term> terms = [];
        foreach (int index in indices)
        {
            terms.Add(call.Argument(index, kind, asserts));
            if (call.Expected == ValueKind.Any)
                kind = terms[0].Kind;
        }

        return (kind, [.. terms]);
    }

    /// <summary>Each label of a match, as text, with the number of its branch.</summary>
    private static (ValueKind Kind, Dictionary<string, int> Branches) Labels(Call call)
    {
        ValueKind? kind = null;
        Dictionary<string, int> branches = [];
        foreach ((int branch, int index) in EveryOther(1, call.Arguments.Length - 1).Index())
        {
            JsonPlace given = call.Arguments[index];
            JsonPlace[] labels = given.Kind == JsonValueKind.Array ? given.Items : [given];
            if (labels.Length == 0)
                throw given.Wrong("the list of labels is empty. Give it one, or remove the branch.");
            foreach (JsonPlace label in labels)
            {
                Value value = LabelAt(label);
                kind ??= value.Kind;
                if (value.Kind != kind)
                    throw label.NotA($"{Value.Describe(kind.Value)}, as the first label is");
                if (!branches.TryAdd(value.ToText(), branch))
                    throw label.Wrong("this label is there twice. Remove one.");
            }
        }

        return (kind!.Value, branches);
    }

    private static Value LabelAt(JsonPlace place)
    {
        var label = Value.Of(place.Json);
        bool isWhole = double.IsInteger(label.Number) && Math.Abs(label.Number) <= LargestSafeInteger;
        return label.Kind == ValueKind.String || (label.Kind == ValueKind.Number && isWhole)
            ? label
            : throw place.NotA("text or a whole number");
    }

    private static double[] Stops(Call call)
    {
        List<double> stops = [];
        foreach (JsonPlace place in EveryOther(2, call.Arguments.Length).Select(index => call.Arguments[index]))
        {
            var stop = Value.Of(place.Json);
            if (stop.Kind != ValueKind.Number || (stops.Count > 0 && stop.Number <= stops[^1]))
                throw place.NotA("a number above the stop before it");
            stops.Add(stop.Number);
        }

        return [.. stops];
    }
}
