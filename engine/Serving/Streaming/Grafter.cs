using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// Finds the chains of the stream in a tree of cells. They start as the top cell's chains. A parent in full detail is
/// its children at their ceilings, so each of its edges either lies on a seam or joins two consecutive survivors of a
/// child's chain, whose stretch between them refines it. What is left of the children's chains and of the seams
/// becomes new chains. The exception is a parent's own cut of a thin face, which finer states keep with nothing on it.
/// None of that depends on the threshold, so a chain is the same chain in every finer state.
/// </summary>
internal sealed class Grafter(SeamEdges seams)
{
    /// <summary>The chains that are no part of a coarser cell's, in an order that no threshold changes.</summary>
    public List<(ChainId Id, CellStretch Stretch)> Stretches { get; } = [];

    /// <summary>Likewise, the parts of seams along which no coarser cell has an edge.</summary>
    public List<(ChainId Id, SeamSpan Span)> Gaps { get; } = [];

    /// <summary>Fills in the cells' <see cref="OpenCell.Refinements"/>, and tells the seams what is on them.</summary>
    public void Run(OpenCell top)
    {
        Paths paths = top.Chains.Paths;
        for (int chain = 0; chain < paths.Count; chain++)
        {
            var id = new ChainId(top.Tree.Root, top.Chains.Ids[chain], Part: 0);
            Stretches.Add((id, new CellStretch(top, paths.Starts[chain], paths.Last(chain))));
        }

        GraftChildren(top, isTop: true);
    }

    /// <summary>
    /// The first vertex after <paramref name="vertex"/> that went on to the parent, if it did so itself.
    /// </summary>
    private static int? NextSurvivor(OpenCell cell, int vertex, int last)
    {
        if (cell.Chains.Tags[vertex] <= cell.Tree.Ceiling)
            return null;
        for (int next = vertex + 1; next <= last; next++)
        {
            if (cell.Chains.Tags[next] > cell.Tree.Ceiling)
                return next;
        }

        return null;
    }

    private void GraftChildren(OpenCell parent, bool isTop)
    {
        if (parent.Serves)
            return;

        var edges = new ParentEdges(parent);
        foreach (OpenCell child in parent.Children)
        {
            AddFrame(child);
            for (int chain = 0; chain < child.Chains.Paths.Count; chain++)
                GraftChain(child, chain, edges);
        }

        AddGaps(parent, isTop);
        foreach (OpenCell child in parent.Children)
            GraftChildren(child, isTop: false);
    }

    private void AddFrame(OpenCell cell)
    {
        Box square = cell.Tree.Id.Square;
        foreach (Position corner in new Frame(square).Ring)
            seams.AddStop(square, corner);
        foreach (int edge in cell.Edges())
        {
            Position from = cell.At(edge);
            Position to = cell.At(edge + 1);
            seams.AddStop(square, from);
            seams.AddStop(square, to);
            if (SeamSpan.IsOnFrame(square, from, to))
                seams.AddFrameEdge(from, to, cell.Chains.Labels[edge]);
        }
    }

    /// <summary>Each run of edges that go neither to a seam nor to the parent is a chain of the stream.</summary>
    private void GraftChain(OpenCell child, int chain, ParentEdges edges)
    {
        Box square = child.Tree.Id.Square;
        var id = new ChainId(child.Tree.Root, child.Chains.Ids[chain], Part: 0);
        int last = child.Chains.Paths.Last(chain);
        int runStart = child.Chains.Paths.Starts[chain];
        int vertex = runStart;
        while (vertex < last)
        {
            if (SeamSpan.IsOnFrame(square, child.At(vertex), child.At(vertex + 1)))
                EndRun(resumeAt: vertex + 1);
            else if (NextSurvivor(child, vertex, last) is { } next && edges.TryRefine(new(child, vertex, next)))
                EndRun(resumeAt: next);
            else
                vertex++;
        }

        EndRun(resumeAt: last);

        void EndRun(int resumeAt)
        {
            if (runStart < vertex)
            {
                Stretches.Add((id, new CellStretch(child, runStart, vertex)));
                id = id with { Part = id.Part + 1 };
            }

            runStart = resumeAt;
            vertex = resumeAt;
        }
    }

    /// <summary>The parent's own frame is on the seams of a coarser cell, unless there is none.</summary>
    private void AddGaps(OpenCell parent, bool isTop)
    {
        Box square = parent.Tree.Id.Square;
        List<SeamSpan> taken = [];
        foreach (int edge in parent.Edges().Where(edge => parent.Refinements[edge] is null && parent.IsOnSeam(edge)))
        {
            var span = SeamSpan.Between(parent.At(edge), parent.At(edge + 1));
            seams.AddEnds(span);
            taken.Add(span);
        }

        HashSet<SeamSpan> done = [];
        foreach (OpenCell child in parent.Children)
        {
            foreach ((int index, SeamSpan side) in SeamSpan.SidesOf(child.Tree.Id.Square).Index())
            {
                bool isOwn = isTop || !SeamSpan.IsOnFrame(square, side.Start, side.End);
                if (!isOwn || !done.Add(side))
                    continue;
                foreach ((int part, SeamSpan gap) in side.Without(taken).Index())
                    Gaps.Add((new ChainId(child.Tree.Root, -1 - index, part), gap));
            }
        }
    }

    /// <summary>A parent's edges, by their ends. It is planar, so no two have the same.</summary>
    private sealed class ParentEdges(OpenCell parent)
    {
        private readonly Dictionary<(Position From, Position To), int> edges = parent
            .Edges()
            .ToDictionary(edge => (parent.At(edge), parent.At(edge + 1)));

        /// <summary>There is no edge for a stretch whose lines the budget dropped.</summary>
        public bool TryRefine(CellStretch stretch) => TryAsItRuns(stretch) || TryAsItRuns(stretch.Reversed);

        private bool TryAsItRuns(CellStretch stretch)
        {
            if (!edges.TryGetValue((stretch.Cell.At(stretch.From), stretch.Cell.At(stretch.To)), out int edge))
                return false;
            parent.Refinements[edge] = stretch;
            return true;
        }
    }
}
