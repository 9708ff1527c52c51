using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps;

/// <summary>Where a map is, in the forms that clients take.</summary>
/// <param name="Bounds">As RFC 7946 has them: across the antimeridian, west is greater than east.</param>
/// <param name="Longitude">Of the middle, by the short way round.</param>
/// <param name="Latitude">Of the middle.</param>
/// <param name="Zoom">The deepest at which the map is about one tile across.</param>
internal sealed record Framing(Bounds Bounds, double Longitude, double Latitude, int Zoom)
{
    /// <summary>In degrees: about a metre.</summary>
    private const double Margin = 1e-5;

    private const int Decimals = 7;

    private const double Turn = 360,
        HalfTurn = 180;

    /// <summary>
    /// For TileJSON, styles, PMTiles and MBTiles. Their bounds may not wrap, and their clients ask for no tile outside
    /// them, so a map across the antimeridian has every longitude.
    /// </summary>
    public Bounds TileBounds => Bounds.West > Bounds.East ? Bounds with { West = -HalfTurn, East = HalfTurn } : Bounds;

    public static Framing Of(Bounds bounds, int maxZoom)
    {
        var (west, south, east, north) = bounds;
        double width = east - west + (west > east ? Turn : 0);
        double longitude = Math.IEEERemainder(west + (width / 2), Turn);
        double latitude = (south + north) / 2;
        double across = Math.Max(width, (north - south) / Math.Cos(double.DegreesToRadians(latitude)));
        int zoom = (int)Math.Clamp(Math.Log2(Turn / across), 0, maxZoom);
        return new Framing(WithArea(bounds), longitude, latitude, zoom);
    }

    /// <summary>Clients refuse bounds with no width or height, such as those of one point.</summary>
    public static Bounds WithArea(Bounds bounds)
    {
        (double west, double east) = Parted(bounds.West, bounds.East, HalfTurn);
        (double south, double north) = Parted(bounds.South, bounds.North, TileGrid.HighestLatitude);
        return new Bounds(west, south, east, north);
    }

    private static (double Low, double High) Parted(double low, double high, double limit)
    {
        if (low != high)
            return (low, high);
        double below = Math.Max(low - Margin, -limit),
            above = Math.Min(high + Margin, limit);
        return (Math.Round(below, Decimals), Math.Round(above, Decimals));
    }
}
