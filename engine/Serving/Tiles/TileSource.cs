using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>Cuts tiles from a tile set that has just been built, on any number of threads.</summary>
internal sealed class TileSource(TileSet set, long cacheBytes = ChunkCache.DefaultBytes)
{
    private readonly ChunkCache chunks = new(key => Chunk.Decode(set.Chunks[key]), cacheBytes);

    public byte[] Cut(TileId tile, double? tolerance = null) => CutAsPlanned(set.Manifest.Plan(tile, tolerance));

    public byte[] CutAsPlanned(TilePlan plan) => TileCutter.Cut(set.Manifest.Layers, plan, chunks.For(plan));

    /// <summary>
    /// True only if, at each zoom down to the map's last, the tiles under this one are all the same: empty, or filled
    /// by the same polygons.
    /// </summary>
    public bool IsUniformBelow(TileId tile)
    {
        byte[] thresholds = set.Manifest.Thresholds;
        for (int zoom = tile.Z; zoom < thresholds.Length; zoom++)
        {
            bool isTested = zoom > tile.Z && thresholds[zoom] == thresholds[zoom - 1];
            if (!isTested && !Uniformity.Holds(set.Manifest.PlanAt(tile, thresholds[zoom]), chunks))
                return false;
        }

        return true;
    }
}
