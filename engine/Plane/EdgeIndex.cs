using System.Numerics;

namespace TopoTiles.Engine.Plane;

/// <summary>What to do with two edges that may be close. Each is named by its first vertex.</summary>
internal interface IEdgePairVisitor
{
    void Visit(int edge, int other);
}

/// <summary>
/// Finds edges by place. It indexes runs of a few consecutive edges, which are far fewer and hardly larger.
/// </summary>
internal sealed class EdgeIndex
{
    private const int EdgesPerRun = EdgeLanes.Count;

    private readonly Position[] positions;
    private readonly List<(int First, int Last)> runs;
    private readonly BoxTree tree;

    public EdgeIndex(Paths paths, Workers workers, Func<int, bool>? includes = null)
    {
        positions = paths.Positions;
        runs = new((paths.VertexCount / EdgesPerRun) + paths.Count);
        for (int path = 0; path < paths.Count; path++)
        {
            if (includes is not null && !includes(path))
                continue;

            int last = paths.Last(path);
            for (int first = paths.Starts[path]; first < last; first += EdgesPerRun)
                runs.Add((first, Math.Min(first + EdgesPerRun, last)));
        }

        tree = new BoxTree(runs.Count, run => Box.Of(PositionsOf(run)), workers);
    }

    public int RunCount => runs.Count;

    /// <summary>A run's first and last vertex. Its edges start at the first, and end before the last.</summary>
    public (int First, int Last) this[int run] => runs[run];

    public ReadOnlySpan<Position> PositionsOf(int run) => positions.AsSpan(runs[run].First..(runs[run].Last + 1));

    public BoxTree.Search RunsMeeting(ref readonly Strip strip) => tree.Meeting(in strip);

    /// <summary>
    /// Visits each edge of <paramref name="run"/> with every later edge that may come within <paramref name="margin"/>
    /// of it on both axes. Over all runs, that is each such pair once.
    /// </summary>
    public void VisitPairs<TVisitor>(int run, double margin, TVisitor visitor)
        where TVisitor : struct, IEdgePairVisitor
    {
        int first = runs[run].First;
        var reach = new Strip(PositionsOf(run), margin);
        var edges = new EdgeLanes(PositionsOf(run), margin);
        foreach (int near in tree.Meeting(in reach))
        {
            if (near < run || !reach.MayMeet(PositionsOf(near)))
                continue;

            (int firstOther, int endOther) = runs[near];
            for (int other = firstOther; other < endOther; other++)
            {
                Position c = positions[other];
                Position d = positions[other + 1];
                if (!reach.Box.Meets(Box.Of(c, d)))
                    continue;

                uint nearEdges = edges.Near(c, d);
                while (nearEdges != 0)
                {
                    int edge = first + BitOperations.TrailingZeroCount(nearEdges);
                    if (edge < other)
                        visitor.Visit(edge, other);
                    nearEdges = WithoutLowestBit(nearEdges);
                }
            }
        }
    }

    private static uint WithoutLowestBit(uint bits) => bits & (bits - 1);
}
