using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>Cuts tiles from a tile set that has just been built, on any number of threads.</summary>
internal sealed class TileSource(TileSet set)
{
    private readonly ChunkCache chunks = new(key => Chunk.Decode(set.Chunks[key]));

    public byte[] Cut(TileId tile, double? tolerance = null) => CutAsPlanned(set.Manifest.Plan(tile, tolerance));

    public byte[] CutAsPlanned(TilePlan plan) => TileCutter.Cut(set.Manifest.Layers, plan, chunks.For(plan));

    /// <summary>False only if this tile and all those under it, down to the map's last zoom, are empty.</summary>
    public bool Reaches(TileId tile)
    {
        Box reach = tile.Reach;
        foreach (byte threshold in set.Manifest.Thresholds.Skip(Math.Min(tile.Z, set.Manifest.MaxZoom)).Distinct())
        {
            TilePlan plan = set.Manifest.PlanAt(tile, threshold);
            Chunk[] needed = chunks.For(plan);
            if (needed.Any(chunk => HasVertexIn(chunk, reach, threshold)))
                return true;
            if (new TileContent(plan, needed).Features.Count > 0)
                return true;
        }

        return false;
    }

    private static bool HasVertexIn(Chunk chunk, Box reach, byte threshold) =>
        Array.Exists(chunk.Pieces, piece =>
            chunk.Tags[piece.First] > threshold && reach.Contains(chunk.Positions[piece.First])
        );
}
