using TopoTiles.Engine.Chunks;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>Keeps the decoded chunks that were used last, for callers that work through a map by place. Any thread may use it.</summary>
internal sealed class ChunkCache(Func<ChunkKey, Chunk> load, long mostBytes = ChunkCache.DefaultBytes)
{
    public const long DefaultBytes = 48 << 20;

    private readonly Lock gate = new();
    private readonly Dictionary<ChunkKey, LinkedListNode<Entry>> entries = [];

    // The oldest is first.
    private readonly LinkedList<Entry> byLastUse = [];
    private long bytes;

    public Chunk[] For(TilePlan plan) => [.. plan.Keys.Select(Get)];

    /// <summary>Threads that want one chunk wait for one of them to decode it.</summary>
    public Chunk Get(ChunkKey key) => Touch(key).Value;

    private Lazy<Chunk> Touch(ChunkKey key)
    {
        lock (gate)
        {
            if (entries.TryGetValue(key, out LinkedListNode<Entry>? node))
            {
                byLastUse.Remove(node);
                byLastUse.AddLast(node);
                return node.Value.Chunk;
            }

            var chunk = new Lazy<Chunk>(() => Admit(load(key)));
            entries[key] = byLastUse.AddLast(new Entry(key, chunk));
            return chunk;
        }
    }

    private Chunk Admit(Chunk chunk)
    {
        lock (gate)
        {
            bytes += chunk.SizeInMemory;
            while (bytes > mostBytes && byLastUse.First?.Value is { Chunk.IsValueCreated: true } oldest)
            {
                bytes -= oldest.Chunk.Value.SizeInMemory;
                entries.Remove(oldest.Key);
                byLastUse.RemoveFirst();
            }
        }

        return chunk;
    }

    private sealed record Entry(ChunkKey Key, Lazy<Chunk> Chunk);
}
