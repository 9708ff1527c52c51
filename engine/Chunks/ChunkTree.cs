using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Chunks;

/// <summary>
/// The quadtree of a version's chunks. A node's chunk serves the thresholds from its own <paramref name="Finest"/> up to
/// where its nearest ancestor's chunk takes over. For finer ones, a tile goes on to the quarters.
/// </summary>
/// <param name="Finest">The finest threshold in the node's chunk, or <see cref="TagCode.Never"/> if it has none.</param>
/// <param name="Quarters">Four nodes, or none.</param>
internal sealed record ChunkTree(byte Finest, ChunkTree[] Quarters)
{
    public static ChunkTree Empty { get; } = new(TagCode.Never, []);

    public static ChunkTree Read(ref ByteReader bytes)
    {
        byte finest = bytes.Byte();
        return new ChunkTree(
            finest,
            bytes.Byte() == 0 ? [] : [Read(ref bytes), Read(ref bytes), Read(ref bytes), Read(ref bytes)]
        );
    }

    public void Write(ByteWriter bytes)
    {
        bytes.Byte(Finest);
        bytes.Byte((byte)Quarters.Length);
        foreach (ChunkTree quarter in Quarters)
            quarter.Write(bytes);
    }

    /// <summary>The chunks that together hold a tile, with its buffer, at a threshold.</summary>
    public List<ChunkKey> KeysFor(TileId tile, byte threshold)
    {
        List<ChunkKey> keys = [];
        int deepest = Collect(default, tile.Square.Grown(-1), threshold, keys);
        return deepest <= tile.Z + ChunkKey.MarginZooms ? keys : KeysMeeting(tile.Reach, threshold);
    }

    /// <summary>The chunks whose squares meet an area, at a threshold.</summary>
    public List<ChunkKey> KeysMeeting(in Box area, byte threshold)
    {
        List<ChunkKey> keys = [];
        Collect(default, area, threshold, keys);
        return keys;
    }

    /// <summary>Returns the zoom of the deepest cell that it came to.</summary>
    private int Collect(TileId cell, in Box area, byte threshold, List<ChunkKey> keys)
    {
        if (!area.Meets(cell.Square))
            return 0;
        if (Finest <= threshold)
            keys.Add(new ChunkKey(cell));
        int deepest = cell.Z;
        for (int quarter = 0; quarter < Quarters.Length && Finest > threshold; quarter++)
            deepest = Math.Max(deepest, Quarters[quarter].Collect(cell.Child(quarter), area, threshold, keys));
        return deepest;
    }
}
