using TopoTiles.Engine.Chunks;

namespace TopoTiles.Engine.Building.Cells;

/// <summary>The thresholds at which cells hand over to their parents: those of their own zooms.</summary>
/// <param name="Tolerance">The detail to drop, in pixels.</param>
internal readonly record struct Ladder(double Tolerance)
{
    /// <summary>No cell is deeper. There a tile unit is a unit of the grid, so a crowd at one place ends the splitting too.</summary>
    public const int DeepestZoom = 20;

    /// <summary>A zoom's threshold. It falls with every zoom that can have a cell, even at a tolerance of 0.</summary>
    public byte At(int zoom) => (byte)Math.Max(TagCode.OfTolerance(Tolerance, zoom), DeepestZoom + 1 - zoom);

    /// <summary>The least area that a zoom shows.</summary>
    public double AreaAbove(int zoom) => TagCode.Area(At(zoom) + 1);
}
