using TopoTiles.Engine.Building.Ranking;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Tests.Oracles;

/// <summary>The papers' algorithms as they are printed: one vertex at a time, looking at everything each time.</summary>
internal static class NaiveRanking
{
    /// <summary>Visvalingam's pseudocode, over the whole map, with TopoVW's rule if <paramref name="blocks"/> is set.</summary>
    public static double[] Tags(RankingTask task, bool blocks)
    {
        Paths paths = task.Chains.Paths;
        Position[] at = paths.Positions;
        int count = paths.VertexCount;
        int[] before = [.. Enumerable.Range(-1, count)],
            after = [.. Enumerable.Range(1, count)];
        double[] tags = [.. Enumerable.Range(0, count).Select(v => task.Chains.Tags[paths.PathOf(v)])];
        HashSet<int> live = [.. Enumerable.Range(0, count)];
        SortedSet<(double Area, int Vertex)> queue = [.. live.Where(IsFree).Select(v => (Area(v), v))];
        Position[] points = [.. task.Points.SelectMany(set => set.Tree.Positions)];

        for (
            double previous = 0;
            queue.FirstOrDefault(entry => !blocks || !IsBlocked(entry.Vertex), (0, -1))
                is (double area, >= 0 and int v);

        )
        {
            int[] neighbours = [.. new[] { before[v], after[v] }.Where(IsFree)];
            foreach (int changed in neighbours.Append(v))
                queue.Remove((Area(changed), changed));
            (after[before[v]], before[after[v]]) = (after[v], before[v]);
            live.Remove(v);
            foreach (int changed in neighbours)
                queue.Add((Area(changed), changed));
            tags[v] = Math.Min(tags[v], previous = Math.Max(previous, area));
        }

        return tags;

        bool IsFree(int v) => task.Chains.Roles[v] != Role.Pinned;

        double Area(int v) =>
            Math.Abs(
                ((at[before[v]].X - at[v].X) * (at[after[v]].Y - at[v].Y))
                    - ((at[before[v]].Y - at[v].Y) * (at[after[v]].X - at[v].X))
            ) / 2;

        bool IsBlocked(int v)
        {
            Position a = at[before[v]],
                apex = at[v],
                b = at[after[v]];
            Box bounds = Box.Of(a, b).With(apex);
            foreach (int u in live)
            {
                if (u == v || !bounds.Contains(at[u]))
                    continue;
                if (InTriangle(at[u]))
                    return true;
                if (
                    u != paths.Last(paths.PathOf(u))
                    && ((at[u] == a && at[after[u]] == b) || (at[u] == b && at[after[u]] == a))
                )
                    return true;
            }

            return points.Any(p => bounds.Contains(p) && InTriangle(p));

            bool InTriangle(Position p) =>
                p != a
                && p != b
                && (
                    Exact.On(p, a, apex)
                    || Exact.On(p, apex, b)
                    || Exact.On(p, b, a)
                    || Exact.Winding([a, apex, b], p) != 0
                );
        }
    }

    /// <summary>Douglas and Peucker's recursion on one line, with each tag capped by its parent's.</summary>
    public static double[] DouglasPeucker(Position[] line)
    {
        double[] tags = [.. line.Select(_ => double.PositiveInfinity)];
        Split(0, line.Length - 1, double.PositiveInfinity);
        return tags;

        void Split(int first, int last, double cap)
        {
            if (last - first < 2)
                return;
            int farthest = Enumerable
                .Range(first + 1, last - first - 1)
                .MaxBy(v => line[v].SquaredDistanceTo(line[first], line[last]));
            tags[farthest] = Math.Min(cap, line[farthest].SquaredDistanceTo(line[first], line[last]));
            Split(first, farthest, tags[farthest]);
            Split(farthest, last, tags[farthest]);
        }
    }
}
