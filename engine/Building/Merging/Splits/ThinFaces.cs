using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Merging.Splits;

/// <summary>
/// Prepares the split of the tGAP: cuts each thin face along its skeleton, into a piece for each neighbour that is to
/// take one. The pieces have one cover, so no map shows the cuts until <see cref="FaceMerger"/> deals the pieces out.
/// </summary>
/// <remarks>A face that cannot be cut soundly is left as it is, and merges whole.</remarks>
internal sealed class ThinFaces
{
    // The squared perimeter over the area, of a rectangle four times as long as it is wide.
    private const double LeastThinness = 25;

    // In grid units. A narrower face has no room for a cut with whole coordinates.
    private const double LeastWidth = 8;

    // The time to triangulate a face grows faster than its vertices.
    private const int MostVertices = 10_000;

    // In widths of the face, and as a share of its perimeter.
    private const double LongestEnd = 1.5;
    private const double MostOfOutlineInEnds = 1.0 / 4;

    // A cut is straightened by up to this share of its face's width.
    private const double Straightening = 1.0 / 8;

    // On an edge that is shorter than this share of the width, a cut may as well end at a vertex.
    private const double ShortEdge = 1.0 / 4;

    private readonly MapTopology map;
    private readonly MapFeatures features;
    private readonly FaceBorders borders;
    private readonly Lazy<CutCheck> check;

    private ThinFaces(MapTopology map, MapFeatures features, Paths[] otherLines, Workers workers)
    {
        this.map = map;
        this.features = features;
        borders = new FaceBorders(map.Faces);
        check = new(() => new CutCheck(map, otherLines, workers with { Count = 1 }));
    }

    /// <param name="map">The faces.</param>
    /// <param name="features">What covers them.</param>
    /// <param name="mayLeave">Whether a face can merge soon enough to be worth cutting.</param>
    /// <param name="otherLines">Lines that are no part of the graph. No cut meets them either.</param>
    /// <param name="workers">The threads.</param>
    public static MapTopology Cut(
        MapTopology map,
        MapFeatures features,
        Func<int, bool> mayLeave,
        Paths[] otherLines,
        Workers workers
    )
    {
        var thin = new ThinFaces(map, features, otherLines, workers);
        int[] faces = [.. Enumerable.Range(Faces.Outside + 1, map.Faces.Count - 1).Where(mayLeave)];
        FaceCuts?[] found = workers.Map(faces, () => new RingTracer(map.Graph), thin.CutsOf);
        FaceCuts[] cuts = [.. found.OfType<FaceCuts>()];
        return cuts.Length == 0 ? map : FaceCutter.Cut(map, cuts, workers);
    }

    /// <summary>From the neatest to the likeliest to be sound.</summary>
    private static IEnumerable<FaceCuts> Drafts(int face, Mesh mesh, double width)
    {
        var skeleton = new Skeleton(mesh, landsOnEdges: true);
        yield return skeleton.ToCuts(face, Straightening * width);
        yield return skeleton.ToCuts(face, tolerance: 0);
        yield return new Skeleton(mesh, landsOnEdges: false).ToCuts(face, tolerance: 0);
    }

    private FaceCuts? CutsOf(int face, RingTracer tracer)
    {
        HalfArc[] outline = [.. OutlineOf(face)];
        double area = map.Faces.Areas[face];
        double perimeter = outline.Sum(half => map.Graph.Arcs.Distance(half.Arc));
        double width = 2 * area / perimeter;
        if (perimeter * perimeter < LeastThinness * area || width < LeastWidth)
            return null;
        if (outline.Sum(half => map.Graph.Arcs.Length(half.Arc) - 1) > MostVertices || IsPartOfLarger(outline))
            return null;

        HashSet<int> takers = WithoutEnds(TakersOf(face, outline), outline, width, perimeter);
        if (takers.Count < 2)
            return null;

        BankEdge[] edges = [.. outline.SelectMany(half => EdgesOf(half, takers, width))];
        var banks = new Banks(tracer.Trace(outline), edges, width);
        return Mesh.Of(banks) is { } mesh
            ? Drafts(face, mesh, width).FirstOrDefault(cuts => check.Value.Allows(cuts, banks))
            : null;
    }

    private IEnumerable<HalfArc> OutlineOf(int face)
    {
        for (HalfArc half = borders.First(face); half != FaceBorders.End; half = borders.After(half))
            yield return half;
    }

    private int CoverAcross(HalfArc half) => map.CoverOf[map.Faces.Right(half)];

    /// <summary>Whether it has its own cover across a border, as the sea does across a cell's frame.</summary>
    private bool IsPartOfLarger(HalfArc[] outline) =>
        Array.Exists(outline, half => map.CoverOf[map.Faces.Left(half)] == CoverAcross(half));

    /// <summary>The covers of the neighbours that suit the face best. What is uncovered takes no piece.</summary>
    private HashSet<int> TakersOf(int face, HalfArc[] outline)
    {
        Dictionary<int, CoverDifference> differences = [];
        foreach (int cover in outline.Select(CoverAcross).Distinct().Where(cover => cover != IdSets.Empty))
        {
            if (CoverDifference.Between(map.Cover(face), map.Covers[cover], features) is { } difference)
                differences.Add(cover, difference);
        }

        CoverDifference least = differences.Values.DefaultIfEmpty().Min();
        return [.. differences.Keys.Where(cover => differences[cover] == least)];
    }

    /// <summary>
    /// A neighbour at an end of the face would take a wedge, and a row of such faces would leave a saw's edge. Where
    /// much of the outline is short fronts, they are no ends but narrow parcels along a road.
    /// </summary>
    private HashSet<int> WithoutEnds(HashSet<int> takers, HalfArc[] outline, double width, double perimeter)
    {
        ILookup<int, double> fronts = outline.ToLookup(CoverAcross, half => map.Graph.Arcs.Distance(half.Arc));
        int[] brief = [.. takers.Where(taker => fronts[taker].Max() < LongestEnd * width)];
        bool areEnds = brief.Sum(taker => fronts[taker].Sum()) < MostOfOutlineInEnds * perimeter;
        return areEnds ? [.. takers.Except(brief)] : takers;
    }

    private IEnumerable<BankEdge> EdgesOf(HalfArc half, HashSet<int> takers, double width)
    {
        int taker = takers.Contains(CoverAcross(half)) ? CoverAcross(half) : Banks.NoTaker;
        Landing landing = taker == Banks.NoTaker ? LandingOn(half) : Landing.AtVertex;
        for (int step = 1; step < map.Graph.Arcs.Length(half.Arc); step++)
        {
            Position from = map.Graph.At(half, step - 1);
            Position to = map.Graph.At(half, step);
            bool isShort = from.DistanceTo(to) < ShortEdge * width;
            yield return new BankEdge(from, to, taker, isShort ? Landing.AtVertex : landing);
        }
    }

    /// <summary>A margin moves a border by a hair, which must neither part it from a line nor change a static layer.</summary>
    private Landing LandingOn(HalfArc half)
    {
        if (!map.Lines[half.Arc].IsEmpty)
            return Landing.AtVertex;
        if (map.Frame is not null && map.Faces.Right(half) == Faces.Outside)
            return Landing.OnFrame;

        int[] inside = map.Cover(map.Faces.Left(half));
        bool isStatic = CoverDifference.Between(inside, map.Covers[CoverAcross(half)], features) is null;
        return isStatic ? Landing.AtVertex : Landing.OnMargin;
    }
}
