using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Chunks;

/// <summary>Names a chunk within a version.</summary>
internal readonly record struct ChunkKey(TileId Cell)
{
    /// <summary>A chunk's margin is enough for tiles this many zooms coarser than its cell. Coarser ones also read the chunks around.</summary>
    public const int MarginZooms = 2;

    /// <summary>The chunk holds all that can touch this box.</summary>
    public Box Box => Cell.ReachAt(Math.Max(0, Cell.Z - MarginZooms));

    public override string ToString() => $"{Cell.Z}-{Cell.X}-{Cell.Y}";
}
