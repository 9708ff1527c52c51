using System.Runtime.InteropServices;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Cells;

/// <summary>
/// Makes a cell of its children's survivors. They are planar already, and meet only along their frames. Where a feature
/// lies on both sides of such a seam, its two outlines there cancel, and the faces become one.
/// </summary>
internal sealed class Stitcher
{
    private const int NoSection = -1;

    // A section is a stretch of a child's chain with the same features all along it.
    private readonly PathsBuilder sections = new(1 << 12);
    private readonly Seams seams = new();
    private readonly List<(int Feature, bool IsBackward)> outlined = [];

    // Until the features are sorted, each goes by its place in the map.
    private readonly Dictionary<int, (MapFeature Feature, float Area)> features = [];
    private readonly List<(int Feature, Use Use)> uses = [];
    private readonly List<Position> points = [];
    private readonly List<int> pointFeatures = [];

    public static PlanarCell Join(TileId cell, IReadOnlyList<Survivors> children, LayerRole[] roles, Workers workers)
    {
        var stitcher = new Stitcher();
        foreach (Survivors child in children)
            stitcher.Add(child, child.Load(child.Cell.Root));

        var frame = new Frame(cell.Square);
        int[] indices = [.. stitcher.features.Keys];
        Array.Sort(indices);
        (ArcSet graph, PathSource[] sources) = stitcher.Graph(frame, indices, workers);

        int[] pointFeatures = [.. stitcher.pointFeatures.Select(index => Array.BinarySearch(indices, index))];
        Position[] control = [.. children.SelectMany(child => child.Control.Read<Position>())];
        Position[] ghosts = [.. children.SelectMany(child => child.Ghosts).Where(frame.Touches)];
        return new PlanarCell(
            cell,
            stitcher.Features(indices, roles),
            MapTopology.Of(graph, sources, workers, frame),
            PointSet.Of([.. stitcher.points], pointFeatures, workers),
            PointSet.Of(control, null, workers),
            PointSet.Of(ghosts, null, workers)
        )
        {
            SourceLength = children.Sum(child => child.SourceLength),
        };
    }

    private void Add(Survivors child, Chunk chunk)
    {
        byte ceiling = child.Cell.Ceiling;
        bool[] isUsed = new bool[chunk.Features.Length];
        int firstSection = sections.Count;
        AddSections(chunk, ceiling, isUsed);
        seams.Add(child.Id.Square, sections.PositionsFrom(firstSection));

        for (int point = chunk.Tags.Length - chunk.PointCount; point < chunk.Tags.Length; point++)
        {
            if (chunk.Tags[point] <= ceiling)
                continue;
            points.Add(chunk.Positions[point]);
            pointFeatures.Add(chunk.Features[chunk.Owners[point]].Index);
            isUsed[chunk.Owners[point]] = true;
        }

        for (int feature = 0; feature < isUsed.Length; feature++)
        {
            int index = chunk.Features[feature].Index;
            if (isUsed[feature] && (!features.ContainsKey(index) || child.Areas.ContainsKey(index)))
                features[index] = (chunk.Describe(feature), child.Areas.GetValueOrDefault(index));
        }
    }

    private void AddSections(Chunk chunk, byte ceiling, bool[] isUsed)
    {
        int label = NoSection;
        bool isShown = false;
        foreach (ref readonly Chunk.Piece piece in chunk.Pieces.AsSpan())
        {
            int from = piece.First;
            for (int to = from + 1; to <= piece.Last && chunk.Tags[piece.First] > ceiling; to++)
            {
                if (chunk.Tags[to] <= ceiling)
                    continue;
                if (chunk.Owners[from] != label)
                {
                    if (isShown)
                        sections.EndPath();
                    label = chunk.Owners[from];
                    isShown = AddUses(chunk, label, ceiling, isUsed);
                    if (isShown)
                        sections.Add(chunk.Positions[from]);
                }

                if (isShown)
                    sections.Add(chunk.Positions[to]);
                from = to;
            }
        }

        if (isShown)
            sections.EndPath();
    }

    /// <summary>Notes the features along the section that is about to begin, and tells whether there are any.</summary>
    private bool AddUses(Chunk chunk, int label, byte ceiling, bool[] isUsed)
    {
        int before = uses.Count;
        chunk.FindOutlined(label, ceiling, outlined);
        foreach ((int feature, bool isBackward) in outlined)
            Add(feature, isBackward, PartKind.Shell, step: 0);
        foreach (LineUse line in chunk.Lines[label])
        {
            if (chunk.Features[line.Feature].LineTag > ceiling)
                Add(line.Feature, line.IsBackward, PartKind.Line, line.Step);
        }

        return uses.Count > before;

        void Add(int feature, bool isBackward, PartKind kind, int step)
        {
            HalfArc section = HalfArc.Forward(sections.Count).Reversed(isBackward);
            uses.Add((chunk.Features[feature].Index, new Use(kind, step, section)));
            isUsed[feature] = true;
        }
    }

    /// <summary>Each use becomes a path of its feature. All the outlines of a feature count as one ring.</summary>
    private (ArcSet Graph, PathSource[] Sources) Graph(Frame frame, int[] indices, Workers workers)
    {
        int firstSide = sections.Count;
        frame.AddSides(sections);
        ArcSet planar = ArcBuilder.Build(SplitAlongSeams(), isRing: _ => false, workers);

        foreach (ref (int Feature, Use Use) use in CollectionsMarshal.AsSpan(uses))
            use.Feature = Array.BinarySearch(indices, use.Feature);
        Lists<Use> byFeature = Lists.Group(indices.Length, uses);
        var sources = new PathSource[uses.Count];
        var routes = new HalfArc[uses.Count + Frame.Sides];
        for (int feature = 0; feature < indices.Length; feature++)
        {
            byFeature[feature].Sort();
            int first = byFeature.Starts[feature];
            for (int path = first; path < byFeature.Starts[feature + 1]; path++)
            {
                Use use = byFeature.Items[path];
                sources[path] = new PathSource(feature, use.Kind, first, first)
                {
                    FirstStep = use.Step,
                    LastStep = use.Step,
                };
                routes[path] = use.Section;
            }
        }

        for (int side = 0; side < Frame.Sides; side++)
            routes[uses.Count + side] = HalfArc.Forward(firstSide + side);
        var oneSectionEach = new Lists<HalfArc>(routes, [.. Enumerable.Range(0, routes.Length + 1)]);
        return (planar with { Routes = Noder.Reroute(oneSectionEach, planar.Routes) }, sources);
    }

    private Paths SplitAlongSeams()
    {
        seams.Sort();
        Paths whole = sections.Build();
        var split = new PathsBuilder(whole.VertexCount + (whole.VertexCount / 16));
        for (int section = 0; section < whole.Count; section++)
            seams.Split(whole[section], split);
        return split.Build();
    }

    private MapFeatures Features(int[] indices, LayerRole[] roles)
    {
        var all = new MapFeature[indices.Length];
        float[] areas = new float[indices.Length];
        for (int feature = 0; feature < all.Length; feature++)
            (all[feature], areas[feature]) = features[indices[feature]];
        return new MapFeatures(all, roles) { Indices = indices, WholeAreas = areas };
    }

    /// <summary>A feature's use of a section, which is named like an arc.</summary>
    private readonly record struct Use(PartKind Kind, int Step, HalfArc Section) : IComparable<Use>
    {
        public int CompareTo(Use other) =>
            Step != other.Step ? Step.CompareTo(other.Step) : Section.Index.CompareTo(other.Section.Index);
    }
}
