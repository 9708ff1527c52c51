using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>Loads the chunks that hold a whole map at a threshold, and tells about how many vertices that is.</summary>
internal sealed class StreamLevels(
    CellTree tree,
    Func<ChunkKey, CancellationToken, ValueTask<Chunk>> load,
    CancellationToken cancel
)
{
    private const int LoadsAtOnce = 16;

    // Only the chunks of the last threshold asked for are held. Their counts stay.
    private readonly Dictionary<ChunkKey, int[]> countsAbove = [];
    private Dictionary<ChunkKey, Chunk> held = [];

    public async Task<IReadOnlyList<Chunk>> Chunks(byte threshold)
    {
        List<ChunkKey> keys = tree.Chunks.KeysFor(default, default, threshold);
        Dictionary<ChunkKey, Chunk> found = keys.Where(held.ContainsKey).ToDictionary(key => key, key => held[key]);
        foreach (ChunkKey[] missing in keys.Where(key => !held.ContainsKey(key)).Chunk(LoadsAtOnce))
        foreach (Chunk chunk in await Task.WhenAll(missing.Select(key => load(key, cancel).AsTask())))
            found[chunk.Key] = chunk;
        held = found;
        return keys.ConvertAll(key => found[key]);
    }

    /// <summary>A node counts once for each chain on it.</summary>
    public async Task<long> Count(byte threshold)
    {
        List<ChunkKey> keys = tree.Chunks.KeysFor(default, default, threshold);
        if (!keys.TrueForAll(countsAbove.ContainsKey))
            foreach (Chunk chunk in await Chunks(threshold))
                countsAbove[chunk.Key] = countsAbove.GetValueOrDefault(chunk.Key) ?? CountsAbove(chunk);
        return keys.Sum(key => (long)countsAbove[key][threshold]);
    }

    /// <summary>Goes from <paramref name="start"/> towards <paramref name="finest"/> for as long as the map has at most <paramref name="vertices"/>.</summary>
    public async Task<byte> FinestWithin(long vertices, byte start, byte finest)
    {
        while (start > finest && await Count((byte)(start - 1)) <= vertices)
            start--;
        return start;
    }

    /// <summary>Whether any finer threshold shows more.</summary>
    public async Task<bool> HasFiner(byte threshold) =>
        !tree
            .Chunks.KeysFor(default, default, threshold)
            .SequenceEqual(tree.Chunks.KeysFor(default, default, TagCode.Finest))
        || await Count(TagCode.Finest) > await Count(threshold)
        || (await Chunks(threshold)).Any(chunk =>
            Array.Exists(chunk.Features, feature => feature.LineTag <= threshold)
            || Array.Exists(chunk.Faces, face => face.Tag <= threshold)
        );

    private static int[] CountsAbove(Chunk chunk)
    {
        int[] above = new int[TagCode.Never + 1];
        Box cell = chunk.Key.Tile.Square;
        for (int vertex = 0; vertex < chunk.Tags.Length; vertex++)
            above[chunk.Tags[vertex] - 1] += cell.Contains(chunk.Positions[vertex]) ? 1 : 0;
        for (int threshold = TagCode.Coarsest; threshold >= 0; threshold--)
            above[threshold] += above[threshold + 1];
        return above;
    }
}
