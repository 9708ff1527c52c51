using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// Ranks a whole map in parallel. Each round takes every group of nearby chains up to one threshold. A group follows
/// the sequential algorithm exactly, except that it sees the other groups as they were when the round began.
/// </summary>
/// <remarks>
/// That view only holds vertices too many, so every vertex in the triangle of v goes before v, which is all that
/// soundness needs. Its price is that a vertex blocked from another group waits until the next round. Where that
/// happens to more than a few, as among close contours, the round is run again as one group.
/// </remarks>
internal sealed class Rounds
{
    private const int GroupsInLastRound = 4;
    private const int Samples = 2048;

    // A round should remove most of the vertices, since each rebuilds the index, but not so many that it is full of the
    // dead.
    private const double Quantile = 0.9;
    private const double Stride = 16;

    // The group size that makes one group of everything.
    private const int Everything = int.MaxValue;

    private readonly RankingTask task;
    private readonly Workers workers;
    private readonly Timetable timetable;

    // The vertices removed so far, and then free room for all the others.
    private readonly int[] order;
    private int removed;

    private LiveVertices live;
    private int groupSize;

    private Rounds(RankingTask task, Workers workers)
    {
        this.task = task;
        this.workers = workers;
        timetable = new Timetable(task, workers);
        order = FlatArray.Uninitialized<int>(task.Chains.Roles.Length);
        live = LiveVertices.InOrderOfPlace(task.Chains.Paths, workers);
        groupSize = task.GroupSize;
    }

    private bool IsGridGen => task.Method == SimplificationMethod.Grid;

    private bool HasMoreToRemove => live.Count > 0 && removed < task.EnoughRemoved;

    public static Ranks Rank(RankingTask task, Workers workers)
    {
        var rounds = new Rounds(task, workers);
        double from = 0;
        while (double.IsFinite(from) && rounds.HasMoreToRemove)
            from = rounds.Advance(from);

        double[] tags = rounds.timetable.Finish(rounds.live, task.Chains);
        return new Ranks(tags, rounds.order.AsMemory(0, rounds.removed));
    }

    /// <summary>Where to stop the round: infinity once few vertices are left to try.</summary>
    private static double NextThreshold(Round round, double from)
    {
        List<double> sample = [];
        int step = Math.Max(1, round.Count / Samples) | 1;
        for (int slot = 0; slot < round.Count; slot += step)
        {
            double due = round.DueAtStart(slot);
            if (double.IsFinite(due) && (due > from || from == 0))
                sample.Add(due);
        }

        long leftToTry = (long)sample.Count * step;
        if (leftToTry <= (long)GroupsInLastRound * round.Task.GroupSize)
            return double.PositiveInfinity;

        sample.Sort();
        double dueAtQuantile = sample[(int)(sample.Count * Quantile)];
        return Math.Max(dueAtQuantile * Stride, double.Epsilon);
    }

    /// <summary>Runs one round, and returns the threshold that it reached: infinity if it was the last.</summary>
    private double Advance(double from)
    {
        var round = new Round(task, live, timetable, workers);
        double to = IsGridGen ? from + GridGen.SweepsPerRound : NextThreshold(round, from);
        List<SlotRange> groups = live.Groups(double.IsFinite(to) ? groupSize : Everything);
        int[] removedCounts = Run(round, groups, from, to);
        if (groups.Count > 1 && TooManyAreDelayed(round, removedCounts.Sum()))
        {
            groupSize = Everything;
            groups = live.Groups(groupSize);
            removedCounts = Run(round, groups, from, to);
        }

        AppendToOrder(groups, removedCounts);
        live = round.Commit(groups, to, workers);
        if (!IsGridGen || removedCounts.Sum() > 0)
            return to;

        // Sweeps end when one group of everything removes nothing: two groups may each be waiting for the other.
        groupSize = Everything;
        return groups.Count > 1 ? to : double.PositiveInfinity;
    }

    private bool TooManyAreDelayed(Round round, int removedInRound) =>
        round.CountDelayed() > task.MostDelayed * (round.Count - removedInRound);

    /// <summary>
    /// Returns how many vertices each group removed. Each lists them in the free part of the order, at its first slot.
    /// </summary>
    private int[] Run(Round round, List<SlotRange> groups, double from, double to)
    {
        int[] removedCounts = new int[groups.Count];
        workers.For(groups.Count, () => new Scratch(new Group(round), new MinTree()), RunGroup);
        return removedCounts;

        void RunGroup(int index, Scratch scratch)
        {
            Group group = scratch.Group;
            group.Load(groups[index]);
            if (IsGridGen)
                GridGen.Sweep(group, from);
            else
                Visvalingam.Eliminate(group, scratch.Queue, from, to, workers.Cancel);

            group.Removals.CopyTo(order, removed + groups[index].Start);
            removedCounts[index] = group.Removals.Count;
        }
    }

    /// <summary>Closes the gaps between the lists that the groups left in the free part of the order.</summary>
    private void AppendToOrder(List<SlotRange> groups, int[] removedCounts)
    {
        Span<int> free = order.AsSpan(removed);
        for (int group = 0; group < groups.Count; group++)
        {
            Span<int> listed = free.Slice(groups[group].Start, removedCounts[group]);
            listed.CopyTo(order.AsSpan(removed));
            removed += listed.Length;
        }
    }

    private readonly record struct Scratch(Group Group, MinTree Queue);
}
