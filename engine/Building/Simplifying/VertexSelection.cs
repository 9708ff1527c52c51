using TopoTiles.Engine.Building.Ranking;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Simplifying;

/// <summary>The vertices that a target keeps.</summary>
/// <param name="Kept">By vertex of the arcs.</param>
/// <param name="StoppedShortOf">The count of positions that a share asked for, if topology kept more than that.</param>
internal sealed record VertexSelection(bool[] Kept, int? StoppedShortOf)
{
    public static VertexSelection For(ExactArcs arcs, StopRule target)
    {
        if (target.Kept is { } share)
            return target.IsPerLine ? PerLine(arcs, share) : Overall(arcs, share);

        // Grid-Gen's tags are not areas, so it takes the limit itself.
        double threshold = Math.Min(target.Threshold ?? double.MaxValue, double.MaxValue);
        Ranks ranks = (arcs.Task with { LargestArea = threshold }).Run(arcs.Workers);
        return new VertexSelection(
            Above(ranks, arcs.Task.Method == SimplificationMethod.Grid ? double.MaxValue : threshold),
            null
        );
    }

    private static bool[] Above(Ranks ranks, double threshold) => Array.ConvertAll(ranks.Tags, tag => tag > threshold);

    private static VertexSelection PerLine(ExactArcs arcs, double share)
    {
        Paths paths = arcs.Graph.Arcs;
        int[] quotas =
        [
            .. Enumerable
                .Range(0, paths.Count)
                .Select(arc => Math.Max(2, (int)Math.Round(share * paths.Length(arc), MidpointRounding.AwayFromZero))),
        ];
        bool[] kept = Above((arcs.Task with { Quotas = quotas }).Run(arcs.Workers), double.MaxValue);

        int wanted = arcs.Positions,
            excess = 0;
        for (int arc = 0; arc < paths.Count; arc++)
        {
            wanted -= arcs.Uses[arc] * (paths.Length(arc) - quotas[arc]);
            excess += arcs.Uses[arc] * (kept.AsSpan(paths.Starts[arc], paths.Length(arc)).Count(true) - quotas[arc]);
        }

        return new VertexSelection(kept, excess > 0 ? wanted : null);
    }

    private static VertexSelection Overall(ExactArcs arcs, double share)
    {
        int wanted = (int)Math.Round(share * arcs.Positions),
            surplus = arcs.Positions - wanted;
        Ranks ranks = (
            arcs.Task with
            {
                EnoughRemoved = arcs.Task.Method == SimplificationMethod.Grid ? surplus : int.MaxValue,
            }
        ).Run(arcs.Workers);
        int[] usesOf = new int[ranks.Tags.Length];
        for (int arc = 0; arc < arcs.Graph.Count; arc++)
            usesOf.AsSpan(arcs.Graph.Arcs.Starts[arc], arcs.Graph.Arcs.Length(arc)).Fill(arcs.Uses[arc]);

        // All below the threshold go, and then as many of those at it as are needed, in the order that they were removed.
        double threshold = LeastThatRemoves(surplus, ranks.Tags, usesOf);
        bool[] kept = new bool[usesOf.Length];
        for (int vertex = 0; vertex < kept.Length; vertex++)
            if (!(kept[vertex] = ranks.Tags[vertex] >= threshold))
                surplus -= usesOf[vertex];

        bool mayStop = true;
        foreach (int vertex in ranks.Order.Span)
        {
            if (surplus <= 0 && mayStop)
                break;
            if (ranks.Tags[vertex] != threshold)
                continue;
            (kept[vertex], mayStop) = (false, ranks.Corrections?.Contains(vertex) != true);
            surplus -= usesOf[vertex];
        }

        return new VertexSelection(kept, surplus > 0 ? wanted : null);
    }

    /// <summary>Picks the threshold's bits sixteen at a time, from a histogram. Doubles that are not negative sort as their bits do.</summary>
    private static double LeastThatRemoves(long count, double[] tags, int[] usesOf)
    {
        const int DigitBits = 16,
            LastDigit = (1 << DigitBits) - 1;
        ulong prefix = 0;
        for (int shift = 64 - DigitBits; shift >= 0; shift -= DigitBits)
        {
            long[] byDigit = new long[LastDigit + 1];
            for (int vertex = 0; vertex < tags.Length; vertex++)
            {
                ulong leading = BitConverter.DoubleToUInt64Bits(tags[vertex]) >> shift;
                if (leading >> DigitBits == prefix && double.IsFinite(tags[vertex]))
                    byDigit[leading & LastDigit] += usesOf[vertex];
            }

            int digit = 0;
            for (; digit <= LastDigit && byDigit[digit] < count; digit++)
                count -= byDigit[digit];
            if (digit > LastDigit)
                return double.PositiveInfinity;
            prefix = (prefix << DigitBits) | (uint)digit;
        }

        return BitConverter.UInt64BitsToDouble(prefix);
    }
}
