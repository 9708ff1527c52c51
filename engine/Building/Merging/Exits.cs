using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Merging;

/// <summary>
/// When features leave a cell because the zooms from there on do not show them. Whatever their size, all of their
/// faces, lines and points go then, so that they block nothing and weigh nothing.
/// </summary>
internal sealed class Exits
{
    // By feature, or empty if none leaves.
    private readonly double[] tags;

    private Exits(double[] tags) => this.tags = tags;

    public static Exits None { get; } = new([]);

    public bool IsEmpty => tags.Length == 0;

    /// <summary>The thresholds at which any feature leaves, in order.</summary>
    public IEnumerable<double> Thresholds => tags.Where(double.IsFinite).Distinct().Order();

    /// <summary>
    /// What the cell's own tile shows stays, however far the budget raises its threshold: a parent takes that away.
    /// A static feature is only hidden, as its arcs must stay whole.
    /// </summary>
    /// <param name="features">Those of the cell.</param>
    /// <param name="zoom">The cell's.</param>
    /// <param name="thresholdAt">A zoom's threshold.</param>
    public static Exits Of(MapFeatures features, int zoom, Func<int, double> thresholdAt)
    {
        if (!Array.Exists(features.All, feature => feature.Zooms.Min > zoom))
            return None;
        return new Exits([.. features.All.Select((feature, index) => TagOf(feature.Zooms.Min, index))]);

        double TagOf(int first, int feature) =>
            first > zoom && !features.IsStatic(feature) ? thresholdAt(first - 1) : double.PositiveInfinity;
    }

    /// <summary>Infinity for a feature that stays.</summary>
    public double TagOf(int feature) => IsEmpty ? double.PositiveInfinity : tags[feature];

    public bool Stays(int feature) => double.IsInfinity(TagOf(feature));

    /// <summary>What is left of a cover at a threshold.</summary>
    public int CoverAt(double threshold, int cover, IdSets covers) =>
        Array.TrueForAll(covers[cover], feature => TagOf(feature) > threshold)
            ? cover
            : covers.Add([.. covers[cover].Where(feature => TagOf(feature) > threshold)]);

    /// <summary>Whether any feature that stays runs along an arc, or has its outline there.</summary>
    public bool KeepsArc(MapTopology map, int arc)
    {
        foreach (LineUse line in map.Lines[arc])
        {
            if (Stays(line.Feature))
                return true;
        }

        int left = map.Faces.Left(HalfArc.Forward(arc));
        int right = map.Faces.Right(HalfArc.Forward(arc));
        return left != Faces.None && !map.Cover(left).Where(Stays).SequenceEqual(map.Cover(right).Where(Stays));
    }

    public LineTags Cap(LineTags lines) =>
        IsEmpty ? lines : lines with { ByFeature = [.. lines.ByFeature.Zip(tags, Math.Min)] };

    public PointSet Cap(PointSet points)
    {
        if (IsEmpty)
            return points;
        IEnumerable<int> all = Enumerable.Range(0, points.Count);
        return points with
        {
            Tags = [.. all.Select(point => Math.Min(points.TagOf(point), tags[points.Tree.Ids![point]]))],
        };
    }
}
