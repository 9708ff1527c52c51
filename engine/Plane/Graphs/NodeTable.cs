namespace TopoTiles.Engine.Plane.Graphs;

/// <summary>
/// Numbers the nodes of a growing graph, and finds a half-arc by its first edge. A place is named by any one vertex
/// that has it. Few arcs meet at most nodes, so each has a short list, and only busier ones need a hash table.
/// </summary>
/// <param name="vertices">The number of vertices.</param>
/// <param name="mostArcs">No more arcs than this will be added.</param>
internal sealed class NodeTable(int vertices, int mostArcs)
{
    private const int None = -1;
    private const int LongestList = 8;

    // By place: the half-arc that last left it, plus 1.
    private readonly int[] lastLeaving = new int[vertices];

    // By half-arc.
    private readonly Exit[] exits = FlatArray.Uninitialized<Exit>(2 * mostArcs);
    private readonly Dictionary<(int From, int Next), HalfArc> atBusyNodes = [];
    private int halfArcs;

    public int NodeCount { get; private set; }

    /// <summary>For each half-arc, the node that it leaves.</summary>
    public int[] Nodes()
    {
        int[] nodes = FlatArray.Uninitialized<int>(halfArcs);
        for (int half = 0; half < nodes.Length; half++)
            nodes[half] = exits[half].Node;
        return nodes;
    }

    /// <summary>Adds the next half-arc, which leaves the place <paramref name="from"/> for <paramref name="next"/>.</summary>
    public void Add(int from, int next)
    {
        int half = halfArcs++;
        int earlier = lastLeaving[from] - 1;
        Exit exit =
            earlier == None
                ? new Exit(next, None, NodeCount++, Listed: 1)
                : new Exit(next, earlier, exits[earlier].Node, exits[earlier].Listed + 1);
        exits[half] = exit;
        if (exit.Listed > LongestList)
            atBusyNodes[(from, next)] = new HalfArc(half);
        else
            lastLeaving[from] = half + 1;
    }

    public HalfArc? Find(int from, int next)
    {
        int last = lastLeaving[from] - 1;
        for (int half = last; half != None; half = exits[half].Earlier)
        {
            if (exits[half].Next == next)
                return new HalfArc(half);
        }

        bool isBusy = last != None && exits[last].Listed == LongestList;
        return isBusy && atBusyNodes.TryGetValue((from, next), out HalfArc found) ? found : null;
    }

    /// <summary>A half-arc's second place, the half-arc before it in its node's list, that node, and its own place in the list.</summary>
    private readonly record struct Exit(int Next, int Earlier, int Node, int Listed);
}
