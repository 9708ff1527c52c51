using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>Follows each chain of the stream down to the cells that serve, for its vertices and labels.</summary>
internal sealed class ChainTracer
{
    private readonly Labeller labeller;
    private readonly SeamEdges seams;
    private readonly PathsBuilder paths = new();
    private readonly List<ChainId> ids = [];
    private readonly List<EdgeLabel> labels = [];

    private ChainTracer(Labeller labeller, SeamEdges seams)
    {
        this.labeller = labeller;
        this.seams = seams;
    }

    public static StateChains Trace(OpenCell top, Labeller labeller)
    {
        var seams = new SeamEdges(labeller);
        var grafter = new Grafter(seams);
        grafter.Run(top);
        seams.Merge();

        var tracer = new ChainTracer(labeller, seams);
        foreach ((ChainId id, CellStretch stretch) in grafter.Stretches)
            tracer.AddChain(id, stretch);

        // A gap goes whole, border or not: a border along it may be none in a finer state, and a chain cannot leave.
        foreach ((ChainId id, SeamSpan span) in grafter.Gaps.Where(gap => seams.HasFrameIn(gap.Span)))
            tracer.AddChain(id, span);
        return new StateChains(tracer.paths.Build(), tracer.ids, tracer.labels);
    }

    private void AddChain(ChainId id, CellStretch stretch)
    {
        ids.Add(id);
        paths.Add(stretch.Cell.At(stretch.From));
        Follow(stretch);
        paths.EndPath();
    }

    private void AddChain(ChainId id, SeamSpan span)
    {
        ids.Add(id);
        paths.Add(span.Start);
        FollowSeam(span.Start, span.End);
        paths.EndPath();
    }

    private void Follow(CellStretch stretch)
    {
        OpenCell cell = stretch.Cell;
        bool isBackward = stretch.To < stretch.From;
        int step = isBackward ? -1 : 1;
        for (int from = stretch.From; from != stretch.To; from += step)
        {
            int to = from + step;
            int edge = Math.Min(from, to);
            EdgeLabel label = cell.Chains.Labels[edge];
            if (cell.Serves)
                AddEdge(cell.At(to), isBackward ? labeller.Reversed(label) : label);
            else if (cell.Refinements[edge] is { } finer)
                Follow(isBackward ? finer.Reversed : finer);
            else if (cell.IsOnSeam(edge))
                FollowSeam(cell.At(from), cell.At(to));
            else
                AddEdge(cell.At(to), label: default);
        }
    }

    private void FollowSeam(Position from, Position to)
    {
        foreach ((Position end, EdgeLabel label) in seams.Walk(from, to))
            AddEdge(end, label);
    }

    private void AddEdge(Position end, EdgeLabel label)
    {
        paths.Add(end);
        labels.Add(label);
    }
}
