namespace TopoTiles.Engine.Building.Spilling;

/// <summary>How much a cell, or a batch of it, holds.</summary>
/// <param name="Features">The features.</param>
/// <param name="Positions">Their positions.</param>
/// <param name="ControlPoints">The control points.</param>
/// <param name="TileBytes">About the most that all of it can take in a gzipped tile.</param>
internal readonly record struct Load(long Features, long Positions, long ControlPoints, long TileBytes)
{
    private const int VerticesPerFeature = 4;
    private const int ControlPointsPerVertex = 4;

    /// <summary>The memory that building it takes, counted in vertices.</summary>
    public long Work => Positions + (VerticesPerFeature * Features) + (ControlPoints / ControlPointsPerVertex);

    public bool IsEmpty => TileBytes + ControlPoints == 0;

    public static Load operator +(Load a, Load b) =>
        new(
            a.Features + b.Features,
            a.Positions + b.Positions,
            a.ControlPoints + b.ControlPoints,
            a.TileBytes + b.TileBytes
        );
}
