using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Topology;

/// <summary>Points that no line may pass over while they are on the map.</summary>
/// <param name="Tree">The points. If they are drawn, its ids are their features.</param>
/// <param name="Tags">
/// For each of the tree's positions, the threshold at which it leaves. Without them, none ever does.
/// </param>
internal sealed record PointSet(PointTree Tree, double[]? Tags = null)
{
    private const int LeafSize = 24;

    public int Count => Tree.Count;

    public bool AreDrawn => Tree.Ids is not null;

    /// <summary>Takes over both arrays.</summary>
    public static PointSet Of(Position[] points, int[]? features, Workers workers) =>
        new(new PointTree(points, points.Length, features, LeafSize, workers));

    public double TagOf(int point) => Tags is null ? double.PositiveInfinity : Tags[point];
}
