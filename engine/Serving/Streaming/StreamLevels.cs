using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// Tells about how many vertices the whole map has at a threshold. A node counts once for each chain on it.
/// </summary>
internal sealed class StreamLevels(CellTree top, StreamChunks chunks)
{
    // For each chunk that has been read, and each threshold, the vertices in its square that show.
    private readonly Dictionary<ChunkKey, int[]> counts = [];

    /// <summary>
    /// It stops reading once the count is over <paramref name="limit"/>, and returns what it has by then.
    /// </summary>
    public async Task<long> Count(byte threshold, long limit)
    {
        long count = 0;
        foreach (ChunkKey[] keys in StreamChunks.KeysServing(top, threshold).Chunk(StreamChunks.LoadsAtOnce))
        {
            ChunkKey[] unread = Array.FindAll(keys, key => !counts.ContainsKey(key));
            foreach ((ChunkKey key, Chunk chunk) in unread.Zip(await chunks.Hold(unread)))
                counts[key] = CountsOf(chunk);

            count += keys.Sum(key => (long)counts[key][threshold]);
            if (count > limit)
                break;
        }

        return count;
    }

    /// <summary>
    /// Goes from <paramref name="start"/> towards <paramref name="finest"/> for as long as the map has at most
    /// <paramref name="vertices"/>.
    /// </summary>
    public async Task<byte> FinestWithin(long vertices, byte start, byte finest)
    {
        byte threshold = start;
        while (threshold > finest && await Count((byte)(threshold - 1), vertices) <= vertices)
            threshold--;
        return threshold;
    }

    /// <summary>Whether a finer threshold has other chunks, or shows more of these.</summary>
    public async Task<bool> HasFiner(byte threshold)
    {
        List<ChunkKey> keys = [.. StreamChunks.KeysServing(top, threshold)];
        if (!keys.SequenceEqual(StreamChunks.KeysServing(top, TagCode.Finest)))
            return true;

        return Array.Exists(await chunks.Read(keys), chunk => HidesAnything(chunk, threshold));
    }

    private static bool HidesAnything(Chunk chunk, byte threshold) =>
        Array.Exists(chunk.Tags, tag => tag <= threshold)
        || Array.Exists(chunk.Features, feature => feature.LineTag <= threshold)
        || Array.Exists(chunk.Faces, face => face.Tag <= threshold);

    private static int[] CountsOf(Chunk chunk)
    {
        int[] showing = new int[TagCode.Never + 1];
        Box square = chunk.Key.Tile.Square;
        for (int vertex = 0; vertex < chunk.Tags.Length; vertex++)
        {
            if (square.Contains(chunk.Positions[vertex]))
                showing[chunk.Tags[vertex] - 1]++;
        }

        for (int threshold = TagCode.Coarsest; threshold >= 0; threshold--)
            showing[threshold] += showing[threshold + 1];
        return showing;
    }
}
