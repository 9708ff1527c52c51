using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Cells;

/// <summary>A feature's use of a section, which is named like an arc.</summary>
internal readonly record struct SectionUse(PartKind Kind, int Step, HalfArc Section) : IComparable<SectionUse>
{
    /// <summary>In place of a section, for a feature that covers the cell's probe.</summary>
    public static SectionUse AroundProbe => new(PartKind.Shell, 0, new HalfArc(-1));

    public int CompareTo(SectionUse other) =>
        Step != other.Step ? Step.CompareTo(other.Step) : Section.Index.CompareTo(other.Section.Index);
}

/// <summary>
/// Gathers what survives of a cell's children, as sections: stretches of their chains with the same features all along
/// them. As in a leaf, rings are not closed along the cell's frame. What covers its probe is noted instead.
/// </summary>
internal sealed class Sections(Frame frame)
{
    private const int NoLabel = -1;

    private readonly PathsBuilder paths = new(1 << 12);
    private readonly Seams seams = new();
    private readonly SeamOutlines seamOutlines = new();
    private readonly List<(int Feature, bool IsBackward)> outlined = [];

    /// <summary>Each feature that is used, by its place in the map.</summary>
    public Dictionary<int, MapFeature> Features { get; } = [];

    /// <summary>Likewise.</summary>
    public List<(int Feature, SectionUse Use)> Uses { get; } = [];

    /// <summary>Notes a feature of a chunk as used, and returns its place in the map.</summary>
    public int Use(Chunk chunk, int feature)
    {
        int index = chunk.Features[feature].Index;
        Features.TryAdd(index, chunk.Describe(feature));
        return index;
    }

    /// <summary>Adds the chains of a child, as they are at its ceiling.</summary>
    public void Add(Chunk chunk, Frame child, byte ceiling)
    {
        seamOutlines.StartCell();
        int label = NoLabel;
        bool isShown = false;
        foreach (ref readonly Chunk.Piece piece in chunk.Pieces.AsSpan())
        {
            if (chunk.Tags[piece.First] <= ceiling)
                continue;

            int from = piece.First;
            for (int to = from + 1; to <= piece.Last; to++)
            {
                if (chunk.Tags[to] <= ceiling)
                    continue;

                ReadOnlySpan<Position> edge = [chunk.Positions[from], chunk.Positions[to]];
                bool isOnSeam = child.Carries(edge[0], edge[1]);
                if (isOnSeam)
                    AddSeam(chunk, chunk.Owners[from], ceiling, edge[0], edge[1]);
                if (chunk.Owners[from] != label)
                {
                    EndSection(isShown);
                    label = chunk.Owners[from];
                    isShown = AddUses(chunk, label, ceiling, isOnSeam);
                }

                seams.Add(child.Square, edge);
                if (isShown)
                    paths.Add(edge);
                from = to;
            }
        }

        EndSection(isShown);
    }

    /// <summary>Returns the sections, split at each other's vertices on the seams. The last are the frame's sides.</summary>
    public Paths Finish()
    {
        foreach (SeamOutlines.Outline outline in seamOutlines.Take())
        {
            AddUse(outline.Chunk, outline.Feature, PartKind.Shell, step: 0, isBackward: false);
            paths.Add([outline.From, outline.To]);
            paths.EndPath();
        }

        frame.AddSides(paths);
        seams.Sort();
        Paths whole = paths.Build();
        var split = new PathsBuilder(whole.VertexCount + (whole.VertexCount / 16));
        for (int section = 0; section < whole.Count; section++)
            seams.Split(whole[section], split);
        return split.Build();
    }

    private void EndSection(bool isShown)
    {
        if (isShown)
            paths.EndPath();
    }

    private void AddSeam(Chunk chunk, int label, byte ceiling, Position from, Position to)
    {
        if (!frame.Carries(from, to))
        {
            seamOutlines.Add(chunk, label, ceiling, from, to);
            return;
        }

        if (!Box.Of(from, to).Contains(Frame.ProbeOf(frame.Square)))
            return;
        chunk.FindOutlined(label, ceiling, outlined);
        foreach ((int feature, _) in outlined)
            Uses.Add((Use(chunk, feature), SectionUse.AroundProbe));
    }

    /// <summary>Notes the features along the section that is about to begin, and tells whether there are any.</summary>
    private bool AddUses(Chunk chunk, int label, byte ceiling, bool isOnSeam)
    {
        int before = Uses.Count;
        outlined.Clear();
        if (!isOnSeam)
            chunk.FindOutlined(label, ceiling, outlined);
        foreach ((int feature, bool isBackward) in outlined)
            AddUse(chunk, feature, PartKind.Shell, step: 0, isBackward);
        foreach (LineUse line in chunk.Lines[label])
        {
            if (chunk.Features[line.Feature].LineTag > ceiling)
                AddUse(chunk, line.Feature, PartKind.Line, line.Step, line.IsBackward);
        }

        return Uses.Count > before;
    }

    private void AddUse(Chunk chunk, int feature, PartKind kind, int step, bool isBackward) =>
        Uses.Add((Use(chunk, feature), new SectionUse(kind, step, HalfArc.Forward(paths.Count).Reversed(isBackward))));
}
