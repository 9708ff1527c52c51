using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Chunks;

/// <summary>Chunks that are drawn side by side.</summary>
/// <param name="Tile">
/// Where the tile lies among them. For those beyond the antimeridian, that is a column just off the other side of the grid.
/// </param>
/// <param name="Keys">The chunks.</param>
internal sealed record Sheet(TileId Tile, IReadOnlyList<ChunkKey> Keys);

/// <summary>What to read for a tile, and what to keep of it.</summary>
internal sealed record TilePlan(TileId Tile, byte Threshold, IReadOnlyList<Sheet> Sheets)
{
    /// <summary>The chunks of all the sheets, once each.</summary>
    public IReadOnlyList<ChunkKey> Keys { get; } = [.. Sheets.SelectMany(sheet => sheet.Keys).Distinct()];

    /// <summary>A tile at the antimeridian has the other side of the world in its buffer.</summary>
    public static TilePlan Of(ChunkTree tree, TileId tile, byte threshold)
    {
        int columns = 1 << tile.Z;
        List<Sheet> sheets = [new Sheet(tile, tree.KeysFor(tile, threshold))];
        if (tile.X == 0)
            AddWrapped(tile with { X = columns });
        if (tile.X == columns - 1)
            AddWrapped(tile with { X = -1 });
        return new TilePlan(tile, threshold, sheets);

        void AddWrapped(TileId beyond) => sheets.Add(new Sheet(beyond, tree.KeysMeeting(beyond.Reach, threshold)));
    }
}
