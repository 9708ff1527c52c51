namespace TopoTiles.Engine.Building.Ranking.Splitting;

/// <summary>The vertices between two that are kept, for which their chord stands until it is split.</summary>
/// <param name="First">The vertex at which the chord starts.</param>
/// <param name="Last">The vertex at which it ends.</param>
/// <param name="Farthest">The vertex farthest from the chord, where it is split. An edge has none.</param>
internal readonly record struct Subpolyline(int First, int Last, int Farthest)
{
    public const int NoVertex = -1;

    public int EdgeCount => Last - First;

    public bool IsEdge => EdgeCount == 1;
}
