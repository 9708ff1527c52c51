using System.Runtime.CompilerServices;

namespace TopoTiles.Engine.Plane.Graphs;

/// <summary>
/// Takes paths apart into shared arcs. A node is where a line ends, or where paths meet, part or turn back. A ring with
/// no such place gets a node at the vertex that it was first read from. Only equal positions meet: to find edges that
/// cross or touch is the work of <see cref="SnapRounder"/>.
/// </summary>
internal sealed class ArcBuilder
{
    private const int PathsPerBlock = 64;

    private readonly Paths paths;
    private readonly Func<int, bool> isRing;

    // A position is known by its original: the first vertex that has it. Only originals are marked as nodes.
    private readonly int[] originalOf;
    private readonly bool[] isNode;

    private readonly NodeTable nodes;
    private readonly List<ArcSource> sources;
    private readonly List<int> arcStarts;
    private readonly List<HalfArc> routes;

    private ArcBuilder(Paths paths, Func<int, bool> isRing, Workers workers)
    {
        this.paths = paths;
        this.isRing = isRing;
        originalOf = Duplicates.FirstOf(paths, workers);
        isNode = new bool[paths.VertexCount];
        workers.ForBlocks(paths.Count, PathsPerBlock, MarkNodes);

        int mostArcs = CountPassages();
        nodes = new NodeTable(paths.VertexCount, mostArcs);
        sources = new(mostArcs);
        arcStarts = new(mostArcs + 1) { 0 };
        routes = new(mostArcs);
    }

    /// <summary>
    /// No path repeats a position at once, and a ring ends where it starts. A path of one position has no arcs.
    /// </summary>
    public static ArcSet Build(Paths paths, Func<int, bool> isRing, Workers workers) =>
        Build(paths, isRing, workers, out _);

    /// <summary>
    /// Also tells, for each path, how many edges along it its route starts. Only a ring's may start late.
    /// </summary>
    public static ArcSet Build(Paths paths, Func<int, bool> isRing, Workers workers, out int[] routeOffsets)
    {
        var builder = new ArcBuilder(paths, isRing, workers);
        routeOffsets = new int[paths.Count];
        int[] routeStarts = new int[paths.Count + 1];
        for (int path = 0; path < paths.Count; path++)
        {
            if (paths.Length(path) > 1)
                routeOffsets[path] = builder.Route(path);
            routeStarts[path + 1] = builder.routes.Count;
        }

        var routes = new Lists<HalfArc>([.. builder.routes], routeStarts);
        return new ArcSet(builder.CopyArcs(workers), builder.nodes.Nodes(), builder.nodes.NodeCount, routes);
    }

    private void MarkNodes(int firstPath, int endPath)
    {
        for (int path = firstPath; path < endPath; path++)
        {
            if (paths.Length(path) > 0)
                MarkNodesOf(path);
        }
    }

    /// <summary>
    /// A position is a node unless every visit to it comes and goes by the same two neighbours as the first.
    /// </summary>
    private void MarkNodesOf(int path)
    {
        Extent own = ExtentOf(path);
        if (!own.IsRing || own.Start == own.Last)
        {
            isNode[originalOf[own.Start]] = true;
            isNode[originalOf[own.Last]] = true;
        }

        // The path of the latest original. The next is usually in the same one.
        Extent home = own;
        int firstInner = own.IsRing ? own.Start : own.Start + 1;
        for (int vertex = firstInner; vertex < own.Last; vertex++)
        {
            int original = originalOf[vertex];
            Neighbours neighbours = NeighboursOf(vertex, own);
            if (neighbours.TurnBack)
                isNode[original] = true;
            if (original == vertex)
                continue;

            if (!home.Contains(original))
                home = ExtentOf(paths.PathOf(original));

            // The end of a line is marked with that line.
            if (!home.HasNeighbours(original))
                continue;
            if (!neighbours.Match(NeighboursOf(original, home)))
                isNode[original] = true;
        }
    }

    /// <summary>How many times the paths leave a node, which is no less than the number of arcs.</summary>
    private int CountPassages()
    {
        int passages = 0;
        for (int path = 0; path < paths.Count; path++)
        {
            int left = 0;
            for (int vertex = paths.Starts[path]; vertex < paths.Last(path); vertex++)
                left += isNode[originalOf[vertex]] ? 1 : 0;

            // A ring with no node will get one.
            passages += Math.Max(left, 1);
        }

        return passages;
    }

    private Extent ExtentOf(int path) => new(paths.Starts[path], paths.Last(path), isRing(path));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Neighbours NeighboursOf(int vertex, Extent path)
    {
        int before = vertex == path.Start ? path.Last - 1 : vertex - 1;
        return new Neighbours(originalOf[before], originalOf[vertex + 1]);
    }

    /// <summary>Adds a path's route, and returns how many edges along the path it starts.</summary>
    private int Route(int path)
    {
        ReadOnlySpan<int> originals = originalOf.AsSpan(paths.Starts[path], paths.Length(path));
        int edges = originals.Length - 1;
        int offset = FindOrMakeNode(originals[..edges]);
        int walked = 0;
        while (walked < edges)
        {
            // Arcs share no edge, so a first edge tells an arc, and a known one need not be walked again.
            int at = (offset + walked) % edges;
            HalfArc half = nodes.Find(originals[at], originals[at + 1]) ?? AddArc(path, originals, at);
            routes.Add(half);
            walked += EdgesOf(half.Arc);
        }

        return offset;
    }

    /// <summary>The index of the first node. If there is none, the first position becomes one.</summary>
    private int FindOrMakeNode(ReadOnlySpan<int> originals)
    {
        for (int i = 0; i < originals.Length; i++)
        {
            if (isNode[originals[i]])
                return i;
        }

        isNode[originals[0]] = true;
        return 0;
    }

    private int EdgesOf(int arc) => arcStarts[arc + 1] - arcStarts[arc] - 1;

    private HalfArc AddArc(int path, ReadOnlySpan<int> originals, int start)
    {
        // An arc of a ring may run past the ring's end, and on from its second position.
        int end = start + 1;
        int length = 2;
        while (!isNode[originals[end]])
        {
            end = end == originals.Length - 1 ? 1 : end + 1;
            length++;
        }

        var half = HalfArc.Forward(sources.Count);
        sources.Add(new ArcSource(path, start));
        arcStarts.Add(arcStarts[^1] + length);
        nodes.Add(originals[start], originals[start + 1]);
        nodes.Add(originals[end], originals[end - 1]);
        return half;
    }

    private Paths CopyArcs(Workers workers)
    {
        var arcs = new Paths(FlatArray.Uninitialized<Position>(arcStarts[^1]), [.. arcStarts]);
        workers.ForBlocks(arcs.Count, PathsPerBlock, CopyBlock);
        return arcs;

        void CopyBlock(int start, int end)
        {
            for (int arc = start; arc < end; arc++)
                CopyArc(sources[arc], arcs.Positions.AsSpan(arcs.Starts[arc], arcs.Length(arc)));
        }
    }

    private void CopyArc(ArcSource source, Span<Position> target)
    {
        ReadOnlySpan<Position> path = paths[source.Path];
        int beforeWrap = Math.Min(target.Length, path.Length - source.Start);
        path.Slice(source.Start, beforeWrap).CopyTo(target);
        path.Slice(1, target.Length - beforeWrap).CopyTo(target[beforeWrap..]);
    }

    /// <summary>The path that an arc was first met in, and how many edges along it.</summary>
    private readonly record struct ArcSource(int Path, int Start);

    /// <summary>A path's first and last vertex.</summary>
    private readonly record struct Extent(int Start, int Last, bool IsRing)
    {
        public bool Contains(int vertex) => vertex >= Start && vertex <= Last;

        public bool HasNeighbours(int vertex) => vertex != Last && (vertex != Start || IsRing);
    }

    /// <summary>The originals on either side of a vertex.</summary>
    private readonly record struct Neighbours(int Before, int After)
    {
        public bool TurnBack => Before == After;

        public bool Match(Neighbours other) =>
            (Before == other.Before && After == other.After) || (Before == other.After && After == other.Before);
    }
}
