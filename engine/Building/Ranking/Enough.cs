namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// Ranking may stop once it is past a threshold, and few enough vertices are left. Those then stay as long as their
/// chains, which is sound at every threshold. It spares a cell the dearest removals, which its parent would do again.
/// </summary>
internal readonly record struct Enough(double Threshold, int Vertices)
{
    public static Enough Never => new(double.PositiveInfinity, 0);

    /// <param name="done">Nothing more can go at this threshold.</param>
    /// <param name="left">The vertices that are left.</param>
    public bool IsMetAt(double done, int left) => done >= Threshold && left <= Vertices;
}
