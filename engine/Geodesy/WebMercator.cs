using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy;

/// <summary>The grid that tiles are ranked on: Web Mercator, 2³² units across, with y growing southwards. A unit is under a centimetre.</summary>
internal static class WebMercator
{
    public const double WorldSize = TileGrid.Size;

    public const double HighestLatitude = TileGrid.HighestLatitude;

    /// <summary>Latitudes beyond the square's edges are moved onto them. The result is not rounded.</summary>
    public static Position Project(Position degrees)
    {
        double x = ((degrees.X / 360) + 0.5) * WorldSize;
        if (Math.Abs(degrees.Y) >= HighestLatitude)
            return new Position(x, degrees.Y > 0 ? 0 : WorldSize);
        double sine = Math.Sin(degrees.Y * (Math.PI / 180));
        return new Position(x, (0.5 - (Math.Log((1 + sine) / (1 - sine)) / (4 * Math.PI))) * WorldSize);
    }

    public static Position Unproject(Position grid) =>
        new(
            ((grid.X / WorldSize) - 0.5) * 360,
            Math.Atan(Math.Sinh((0.5 - (grid.Y / WorldSize)) * 2 * Math.PI)) * (180 / Math.PI)
        );
}
