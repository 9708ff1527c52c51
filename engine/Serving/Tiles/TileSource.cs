using System.Collections.Concurrent;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>Cuts tiles from a tile set in memory, on any number of threads.</summary>
internal sealed class TileSource(TileSet set)
{
    private const long MostDecodedBytes = 96 << 20;

    private readonly ConcurrentDictionary<ChunkKey, Lazy<Chunk>> decoded = [];
    private long decodedBytes;

    public byte[] Cut(TileId tile, double? tolerance = null)
    {
        TilePlan plan = set.Manifest.Plan(tile, tolerance);
        return TileCutter.Cut(set.Manifest, plan, ChunksOf(plan));
    }

    /// <summary>False only if this tile and all those under it, down to the map's last zoom, are empty.</summary>
    public bool Reaches(TileId tile)
    {
        Box reach = tile.Reach;
        foreach (byte threshold in set.Manifest.Thresholds.Skip(Math.Min(tile.Z, set.Manifest.MaxZoom)).Distinct())
        {
            TilePlan plan = set.Manifest.PlanAt(tile, threshold);
            Chunk[] chunks = ChunksOf(plan);
            if (chunks.Any(chunk => HasVertexIn(chunk, reach, threshold)))
                return true;
            var content = new TileContent(plan, chunks);
            if (content.Features.Count > 0)
                return true;
        }

        return false;
    }

    public Chunk[] ChunksOf(TilePlan plan) => [.. plan.Keys.Select(Load)];

    public Chunk Load(ChunkKey key) =>
        decoded
            .GetOrAdd(key, _ => new Lazy<Chunk>(() =>
            {
                // Callers work through the map by place, so forgetting everything now and then costs little.
                var chunk = Chunk.Decode(set.Chunks[key]);
                if (Interlocked.Add(ref decodedBytes, chunk.SizeInMemory) > MostDecodedBytes)
                {
                    Interlocked.Exchange(ref decodedBytes, 0);
                    decoded.Clear();
                }

                return chunk;
            }))
            .Value;

    private static bool HasVertexIn(Chunk chunk, Box reach, byte threshold) =>
        Array.Exists(chunk.Pieces, piece =>
            chunk.Tags[piece.First] > threshold && reach.Contains(chunk.Positions[piece.First])
        );
}
