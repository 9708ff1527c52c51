using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Shaping;

/// <summary>One point, or several that show as one.</summary>
/// <param name="Point">The one whose place it has.</param>
/// <param name="At">That place, on the grid.</param>
/// <param name="Count">The number of points.</param>
/// <param name="Sums">For each attribute that is added up, the total.</param>
/// <param name="FormedAt">The deepest zoom that shows it as it is.</param>
internal sealed record Cluster(SourceFeature Point, Position At, long Count, double[] Sums, int FormedAt)
{
    public Cluster With(Cluster other, int zoom) =>
        this with
        {
            Count = Count + other.Count,
            Sums = Sums.Length == 0 ? Sums : [.. Sums.Zip(other.Sums, (a, b) => a + b)],
            FormedAt = zoom,
        };
}
