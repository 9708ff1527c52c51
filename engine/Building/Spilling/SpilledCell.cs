using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Spilling;

/// <summary>All of the source that lies in one square of the tile grid, in the order of the file.</summary>
internal sealed record SpilledCell(TileId Id, IReadOnlyList<SpilledBatch> Batches)
{
    public Load Load { get; } = Batches.Aggregate(default(Load), (sum, batch) => sum + batch.Load);

    /// <summary>
    /// How many times its <see cref="Load"/> it is thought to take once its crossings have become vertices. That is
    /// learnt by noding it, or a cell around it.
    /// </summary>
    public double Growth { get; init; } = 1;

    public void Free()
    {
        foreach (SpilledBatch batch in Batches)
            batch.Block.Free();
    }

    /// <summary>The quarter that holds a box with room to spare on every side, if one does.</summary>
    public int? QuarterAround(in Box box)
    {
        Position middle = Id.Square.Centre;
        int quarter = Quarters.Of(box.Min, middle);
        return Quarters.HoldsWell(Id.Child(quarter).Square, box) ? quarter : null;
    }
}

/// <summary>Numbers the quarters of a square as <see cref="TileId.Child"/> does.</summary>
internal static class Quarters
{
    public const int Count = 4;

    /// <summary>Whether a box is so far inside a square that it meets no seam, and can make no difference at any probe.</summary>
    public static bool HoldsWell(in Box square, in Box box) => square.Grown(-1).Contains(box);

    /// <summary>A place on a line between two quarters is in the higher one.</summary>
    public static int Of(Position place, Position middle) =>
        (place.X >= middle.X ? 1 : 0) + (place.Y >= middle.Y ? 2 : 0);
}
