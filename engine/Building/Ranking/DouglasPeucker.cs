using TopoTiles.Engine.Building.Ranking.Splitting;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// Consistent Douglas-Peucker. Think of the map as refined from the coarsest threshold down, with Saalfeld's correction
/// after each step: a subpolyline is split at once while any feature lies between it and its chord. So the map is sound
/// at every threshold. Features are the points and the vertices kept so far.
/// </summary>
/// <remarks>
/// A correction changes when a subpolyline is split, and never where. So all are split and checked in parallel, as if
/// there were no corrections, and only the splits that must come earlier are then taken one by one.
/// </remarks>
internal static class DouglasPeucker
{
    private const int ChainsPerBlock = 64;

    public static Ranks Rank(RankingTask task, Workers workers)
    {
        SplitTree splits = Refine(task, wanted: null, workers);
        if (task.Quotas is not null)
        {
            // A second run keeps the wanted vertices for ever, with what they make necessary.
            bool[] wanted = WithinQuotas(task.Chains.Paths, task.Quotas, splits, workers);
            splits = Refine(task, wanted, workers);
        }

        return RanksOf(splits);
    }

    private static SplitTree Refine(RankingTask task, bool[]? wanted, Workers workers)
    {
        var splits = new SplitTree(task, wanted, workers);
        Twins twins = Splitter.SplitAll(splits, workers);
        var sides = new CrossingFinder(task.Chains.Paths, workers);
        List<int> late = FeatureCheck.FindLateSplits(splits, sides, workers);
        new Corrector(splits, sides, twins, workers).Correct(late);
        return splits;
    }

    /// <summary>Each chain wants the vertices that it gains first.</summary>
    private static bool[] WithinQuotas(Paths chains, int[] quotas, SplitTree splits, Workers workers)
    {
        bool[] wanted = new bool[chains.VertexCount];
        workers.ForBlocks(chains.Count, ChainsPerBlock, MarkChains);
        return wanted;

        void MarkChains(int start, int end)
        {
            for (int chain = start; chain < end; chain++)
            {
                IEnumerable<int> firstGained = Enumerable
                    .Range(chains.Starts[chain], chains.Length(chain))
                    .OrderBy(vertex => (splits.Moments[vertex], splits.TurnOf(vertex)))
                    .Take(quotas[chain]);
                foreach (int vertex in firstGained)
                    wanted[vertex] = true;
            }
        }
    }

    private static Ranks RanksOf(SplitTree splits)
    {
        double[] tags = Array.ConvertAll(splits.Moments, moment => moment.Tag);
        int[] order = OrderOfRemoval(splits);
        return new Ranks(tags, order, [.. order.Where(splits.IsCorrection)]);
    }

    /// <summary>
    /// The order need only hold among equal tags, so it is a counting sort by turn, from the last. The corrections of a
    /// turn go before the vertex whose turn it is.
    /// </summary>
    private static int[] OrderOfRemoval(SplitTree splits)
    {
        Moment[] moments = splits.Moments;
        int[] starts = new int[moments.Length + 1];
        for (int vertex = 0; vertex < moments.Length; vertex++)
        {
            if (IsRemoved(vertex))
                starts[BucketOf(vertex)]++;
        }

        // Each bucket starts at its end, and grows backwards.
        for (int bucket = 1; bucket < starts.Length; bucket++)
            starts[bucket] += starts[bucket - 1];

        int[] order = new int[starts[^1]];
        Place(corrections: false);
        Place(corrections: true);
        return order;

        bool IsRemoved(int vertex) => splits.IsSplit(vertex) && double.IsFinite(moments[vertex].Tag);

        int BucketOf(int vertex) => moments.Length - 1 - moments[vertex].Turn;

        void Place(bool corrections)
        {
            for (int vertex = 0; vertex < moments.Length; vertex++)
            {
                if (!IsRemoved(vertex) || splits.IsCorrection(vertex) != corrections)
                    continue;

                int bucket = BucketOf(vertex);
                starts[bucket]--;
                order[starts[bucket]] = vertex;
            }
        }
    }
}
