using System.Numerics;

namespace TopoTiles.Engine.Plane;

/// <summary>What to do with two edges that may be close. Each is named by its first vertex, and the lesser comes first.</summary>
internal interface IEdgePairVisitor
{
    void Visit(int edge, int other);
}

/// <summary>
/// Finds the pairs of edges that are close, a run at a time. Most edges are found by their boxes. An awkward one, whose
/// box would meet very many others, is a run of its own and goes in a <see cref="BeamTree"/>.
/// </summary>
internal sealed class EdgePairs
{
    // An edge is awkward if its box would hold this many vertices were they spread evenly, or so many paths end where it does.
    private const int MostVerticesInBox = 256;
    private const int MostPathsAtEnd = 64;

    private readonly Position[] positions;
    private readonly List<int> awkward;
    private readonly EdgeIndex index;
    private readonly BeamTree beams;

    public EdgePairs(Paths paths, Workers workers)
    {
        positions = paths.Positions;
        awkward = AwkwardEdges(paths);
        index = new EdgeIndex(paths, StretchesBetween(awkward, paths), workers);
        beams = new BeamTree(positions, awkward);
    }

    public int RunCount => index.RunCount + awkward.Count;

    /// <inheritdoc cref="EdgeIndex.this[int]"/>
    public (int First, int Last) this[int run] =>
        run < index.RunCount ? index[run] : (awkward[run - index.RunCount], awkward[run - index.RunCount] + 1);

    /// <summary>
    /// Over all runs, it visits once each pair of edges that may come within <paramref name="margin"/> of each other on both
    /// axes. Two that share an end may be visited twice, or not at all if neither's other end is that close.
    /// </summary>
    public void VisitPairs<TVisitor>(int run, double margin, TVisitor visitor)
        where TVisitor : struct, IEdgePairVisitor
    {
        (int first, int last) = this[run];
        ReadOnlySpan<Position> path = positions.AsSpan(first..(last + 1));
        bool isAwkward = run >= index.RunCount;
        var reach = new Strip(path, margin);
        var edges = new EdgeLanes(path, margin);
        foreach (int near in index.RunsMeeting(in reach))
        {
            if ((near < run && !isAwkward) || !reach.MayMeet(index.PositionsOf(near)))
                continue;

            (int firstOther, int endOther) = index[near];
            for (int other = firstOther; other < endOther; other++)
            {
                Position c = positions[other];
                Position d = positions[other + 1];
                if (!reach.Box.Meets(Box.Of(c, d)))
                    continue;

                for (uint nearEdges = edges.Near(c, d); nearEdges != 0; nearEdges &= nearEdges - 1)
                {
                    int edge = first + BitOperations.TrailingZeroCount(nearEdges);
                    if (edge < other || isAwkward)
                        visitor.Visit(Math.Min(edge, other), Math.Max(edge, other));
                }
            }
        }

        if (isAwkward)
            VisitAwkward(first, margin, visitor);
    }

    /// <summary>In order.</summary>
    private static List<int> AwkwardEdges(Paths paths)
    {
        double largestBox = MostVerticesInBox * AreaOfSlantingEdges(paths) / paths.VertexCount;
        var ends = new EndCounts(paths);
        List<int> found = [];
        for (int path = 0; path < paths.Count; path++)
        {
            ReadOnlySpan<Position> at = paths[path];
            for (int to = 1; to < at.Length; to++)
            {
                bool isAtHub =
                    (to == 1 && ends.About(at[0]) > MostPathsAtEnd)
                    || (to == at.Length - 1 && ends.About(at[to]) > MostPathsAtEnd);
                if (isAtHub || AreaOf(Box.Of(at[to - 1], at[to])) > largestBox)
                    found.Add(paths.Starts[path] + to - 1);
            }
        }

        return found;
    }

    private static IEnumerable<(int First, int Last)> StretchesBetween(List<int> edges, Paths paths)
    {
        int next = 0;
        for (int path = 0; path < paths.Count; path++)
        {
            int first = paths.Starts[path];
            for (; next < edges.Count && edges[next] < paths.Last(path); next++)
            {
                yield return (first, edges[next]);
                first = edges[next] + 1;
            }

            yield return (first, paths.Last(path));
        }
    }

    /// <summary>That of their bounds. A cell's frame, which may be far larger than its map, does not count.</summary>
    private static double AreaOfSlantingEdges(Paths paths)
    {
        Box bounds = Box.Empty;
        for (int path = 0; path < paths.Count; path++)
        {
            var box = Box.Of(paths[path]);
            if (AreaOf(box) > 0)
                bounds = bounds.With(box);
        }

        return AreaOf(bounds);
    }

    private static double AreaOf(in Box box) => box.Width * box.Height;

    private void VisitAwkward<TVisitor>(int edge, double margin, TVisitor visitor)
        where TVisitor : struct, IEdgePairVisitor
    {
        ReadOnlySpan<Position> ends = positions.AsSpan(edge, 2);
        foreach (int other in beams.Near(ends[0], ends[1], margin))
        {
            // Of two that share an end, it may be that only one finds the other.
            if (edge < other || (edge > other && ends.ContainsAny(positions.AsSpan(other, 2))))
                visitor.Visit(Math.Min(edge, other), Math.Max(edge, other));
        }
    }

    /// <summary>Counts the paths that end at each place. Places may share a count, so it can be too high.</summary>
    private sealed class EndCounts
    {
        private readonly int[] counts;

        public EndCounts(Paths paths)
        {
            counts = new int[BitOperations.RoundUpToPowerOf2((uint)paths.Count + 1)];
            for (int path = 0; path < paths.Count; path++)
            {
                if (paths.Length(path) == 0)
                    continue;
                counts[SlotOf(paths[path][0])]++;
                counts[SlotOf(paths[path][^1])]++;
            }
        }

        public int About(Position place) => counts[SlotOf(place)];

        private int SlotOf(Position place) => place.GetHashCode() & (counts.Length - 1);
    }
}
