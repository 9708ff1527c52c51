namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// Visvalingam and Whyatt's elimination, with TopoVW's test and Meijers's second tries. The queue holds true areas, and
/// only the recorded tag is raised to the one before it. A blocked vertex waits, and nothing is ever scanned again.
/// </summary>
internal static class Visvalingam
{
    /// <summary>Takes a group from one threshold to the next, or until that is <paramref name="enough"/>.</summary>
    /// <returns>The threshold that it reached.</returns>
    public static double Eliminate(
        Group group,
        MinTree queue,
        double from,
        double to,
        Enough enough,
        CancellationToken cancel
    )
    {
        queue.Reset(group.DueTimes);
        List<int> affected = [];
        double now = from;
        double reached = to;
        while (queue.Least <= Math.Min(to, double.MaxValue))
        {
            cancel.ThrowIfCancellationRequested();
            if (queue.Least > now && enough.IsMetAt(now, group.Count - group.Removals.Count))
            {
                reached = now;
                break;
            }

            now = double.MaxNative(now, queue.Least);
            TryRemove(queue.IndexOfLeast(), now, group, queue, affected);
        }

        Span<double> due = group.DueTimes;
        for (int v = 0; v < due.Length; v++)
        {
            if (!group.IsRemoved(v))
                due[v] = queue[v];
        }

        return reached;
    }

    private static void TryRemove(int v, double now, Group group, MinTree queue, List<int> affected)
    {
        if (group.BlockedUntil(v, now) is { } until)
        {
            queue.Set(v, until);
            return;
        }

        affected.Clear();
        group.Remove(v, now, affected);
        queue.Set(v, double.PositiveInfinity);
        foreach (int other in affected)
            queue.Set(other, group.Area(other));
    }
}
