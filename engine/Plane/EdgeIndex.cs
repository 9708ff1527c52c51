namespace TopoTiles.Engine.Plane;

/// <summary>
/// Finds edges by place. It indexes runs of a few consecutive edges, which are far fewer and hardly larger.
/// </summary>
internal sealed class EdgeIndex
{
    private const int EdgesPerRun = EdgeLanes.Count;

    private readonly Position[] positions;
    private readonly List<(int First, int Last)> runs;
    private readonly BoxTree tree;

    /// <summary>Indexes the edges of the paths that it <paramref name="includes"/>, or of all.</summary>
    public EdgeIndex(Paths paths, Workers workers, Func<int, bool>? includes = null)
        : this(
            paths,
            Enumerable
                .Range(0, paths.Count)
                .Where(includes ?? (_ => true))
                .Select(path => (paths.Starts[path], paths.Last(path))),
            workers
        ) { }

    /// <summary>Indexes the edges of some stretches, each from its first vertex to its last.</summary>
    public EdgeIndex(Paths paths, IEnumerable<(int First, int Last)> stretches, Workers workers)
    {
        positions = paths.Positions;
        runs = new((paths.VertexCount / EdgesPerRun) + paths.Count);
        foreach ((int start, int last) in stretches)
        {
            for (int first = start; first < last; first += EdgesPerRun)
                runs.Add((first, Math.Min(first + EdgesPerRun, last)));
        }

        tree = new BoxTree(runs.Count, run => Box.Of(PositionsOf(run)), workers);
    }

    public int RunCount => runs.Count;

    /// <summary>A run's first and last vertex. Its edges start at the first, and end before the last.</summary>
    public (int First, int Last) this[int run] => runs[run];

    public ReadOnlySpan<Position> PositionsOf(int run) => positions.AsSpan(runs[run].First..(runs[run].Last + 1));

    public BoxTree.Search RunsMeeting(ref readonly Strip strip) => tree.Meeting(in strip);
}
