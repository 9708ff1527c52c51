using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>Cuts tiles from a tile set that has just been built, on any number of threads.</summary>
internal sealed class TileSource(TileSet set, long cacheBytes = ChunkCache.DefaultBytes)
{
    private readonly ChunkCache chunks = new(key => Chunk.Decode(set.Chunks[key]), cacheBytes);

    public byte[] Cut(TileId tile, double? tolerance = null) => CutAsPlanned(set.Manifest.Plan(tile, tolerance));

    public byte[] CutAsPlanned(TilePlan plan) => TileCutter.Cut(set.Manifest.Layers, plan, chunks.For(plan));

    /// <summary>False only if this tile and all those under it, down to the map's last zoom, are empty.</summary>
    public bool Reaches(TileId tile)
    {
        IEnumerable<byte> thresholds = set.Manifest.Thresholds.Skip(Math.Min(tile.Z, set.Manifest.MaxZoom));
        return !IsUniformBelow(tile) || thresholds.Any(IsFilledAt);

        bool IsFilledAt(byte threshold) =>
            CutAsPlanned(set.Manifest.PlanAt(tile, threshold) with { Zooms = ZoomRange.All }).Length > 0;
    }

    /// <summary>
    /// True only if, at each zoom down to the map's last, the tiles under this one are all the same: empty, or filled
    /// by the same polygons.
    /// </summary>
    public bool IsUniformBelow(TileId tile)
    {
        byte[] thresholds = set.Manifest.Thresholds;
        int first = Math.Min(tile.Z, set.Manifest.MaxZoom);
        for (int zoom = first; zoom < thresholds.Length; zoom++)
        {
            bool isTested = zoom > first && thresholds[zoom] == thresholds[zoom - 1];
            if (!isTested && !Uniformity.Holds(set.Manifest.PlanAt(tile, thresholds[zoom]), chunks))
                return false;
        }

        return true;
    }
}
