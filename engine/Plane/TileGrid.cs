namespace TopoTiles.Engine.Plane;

/// <summary>The square that tiles divide: Web Mercator, with y growing southwards.</summary>
internal static class TileGrid
{
    /// <summary>In units of the grid.</summary>
    public const double Size = 1L << 32;

    /// <summary>Of the square's northern side, in degrees.</summary>
    public const double HighestLatitude = 85.0511287798066;
}
