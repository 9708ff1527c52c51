namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// Visvalingam and Whyatt's elimination, with TopoVW's test and Meijers's second tries. The queue holds true areas, and
/// only the recorded tag is raised to the one before it. A blocked vertex waits, and nothing is ever scanned again.
/// </summary>
internal static class Visvalingam
{
    /// <summary>Takes a group from one threshold to the next.</summary>
    public static void Eliminate(Group group, MinTree queue, double from, double to, CancellationToken cancel)
    {
        queue.Reset(group.Outcomes);
        List<int> affected = [];
        for (double now = from; queue.Least <= Math.Min(to, double.MaxValue); )
        {
            cancel.ThrowIfCancellationRequested();
            now = double.MaxNative(now, queue.Least);
            int v = queue.IndexOfLeast();
            if (group.BlockedUntil(v, now) is { } until)
            {
                queue.Set(v, until);
                continue;
            }

            affected.Clear();
            group.Remove(v, now, affected);
            queue.Set(v, double.PositiveInfinity);
            foreach (int other in affected)
                queue.Set(other, group.Area(other));
        }

        Span<double> outcomes = group.Outcomes;
        for (int v = 0; v < outcomes.Length; v++)
            if (!group.IsRemoved(v))
                outcomes[v] = queue[v];
    }
}
