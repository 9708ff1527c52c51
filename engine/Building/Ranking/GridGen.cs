namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// Grid-Gen: sweeps along the chains and removes whatever may go, with no queue. A vertex's tag is the number of its
/// sweep.
/// </summary>
/// <remarks>
/// A sweep passes over the neighbours of what it has removed. So it thins every line evenly, and its triangles do not
/// fan out from one end over everything removed so far.
/// </remarks>
internal static class GridGen
{
    public const int SweepsPerRound = 4;

    // How many of the vertices that a removal affects are its neighbours. They come first.
    private const int Neighbours = 2;

    public static void Sweep(Group group, double sweepsDone)
    {
        Span<double> due = group.DueTimes;
        List<int> affected = [];
        Stack<int> ready = [];
        for (double sweep = sweepsDone + 1; sweep <= sweepsDone + SweepsPerRound; sweep++)
        {
            for (int next = 0; next < due.Length; next++)
            {
                if (group.IsRemoved(next) || due[next] > sweep)
                    continue;

                ready.Push(next);
                RemoveReady(group, sweep, ready, affected);
            }
        }
    }

    /// <summary>Tries each vertex that is ready, and at once those that waited for one that goes.</summary>
    private static void RemoveReady(Group group, double sweep, Stack<int> ready, List<int> affected)
    {
        Span<double> due = group.DueTimes;
        while (ready.TryPop(out int v))
        {
            if (group.IsRemoved(v))
                continue;

            due[v] = double.PositiveInfinity;
            if (group.Area(v) > group.Task.LargestArea || group.BlockedUntil(v, now: 0) is not null)
                continue;

            affected.Clear();
            group.Remove(v, sweep, affected);
            for (int i = 0; i < Neighbours; i++)
                due[affected[i]] = sweep + 1;
            for (int i = Neighbours; i < affected.Count; i++)
                ready.Push(affected[i]);
        }
    }
}
