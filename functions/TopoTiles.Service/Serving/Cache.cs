using TopoTiles.Service.Telemetry;

namespace TopoTiles.Service.Serving;

/// <summary>
/// A cache bounded in bytes, which drops the least recently used. Callers that want a key at the same time share one load,
/// which none of them can cancel. A failed load is not kept.
/// </summary>
internal sealed class Cache<TKey, TValue>(string name, long capacity, Func<TValue, long> sizeOf, Meters meters)
    where TKey : notnull
{
    /// <summary>What a key, its entry and its task take, so that empty values are bounded too.</summary>
    private const int EntryOverhead = 512;

    private readonly Lock gate = new();
    private readonly Dictionary<TKey, LinkedListNode<Entry>> entries = [];

    // The loaded entries, most recently used first. An entry that is still loading is not in the list.
    private readonly LinkedList<Entry> byUse = [];
    private long size;

    public Task<TValue> GetAsync(TKey key, Func<Task<TValue>> load)
    {
        LinkedListNode<Entry>? node;
        bool hit;
        lock (gate)
        {
            hit = entries.TryGetValue(key, out node);
            if (node is null)
            {
                entries[key] = node = new(new Entry(key));
            }
            else if (node.List is not null)
            {
                byUse.Remove(node);
                byUse.AddFirst(node);
            }
        }

        meters.LookedUp(name, hit);
        if (!hit)
            _ = LoadAsync(node, load);
        return node.Value.Result.Task;
    }

    /// <summary>Drops a key, with any load that is under way.</summary>
    public void Forget(TKey key)
    {
        lock (gate)
        {
            if (entries.TryGetValue(key, out var node))
                Remove(node);
        }
    }

    /// <summary>Counts a loaded value's bytes again, after it has changed.</summary>
    public void Remeasure(TKey key)
    {
        lock (gate)
        {
            if (entries.GetValueOrDefault(key) is not { Value.Result.Task.IsCompletedSuccessfully: true } node)
                return;
            Remove(node);
            node.Value.Size = 0;
            entries[key] = node;
            Keep(node, EntryOverhead + sizeOf(node.Value.Result.Task.Result));
        }
    }

    private async Task LoadAsync(LinkedListNode<Entry> node, Func<Task<TValue>> load)
    {
        Entry entry = node.Value;
        try
        {
            TValue value = await load();
            Keep(node, EntryOverhead + sizeOf(value));
            entry.Result.SetResult(value);
        }
        catch (Exception error)
        {
            lock (gate)
            {
                if (entries.GetValueOrDefault(entry.Key) == node)
                    Remove(node);
            }
            entry.Result.SetException(error);
        }
    }

    private void Keep(LinkedListNode<Entry> node, long bytes)
    {
        lock (gate)
        {
            if (entries.GetValueOrDefault(node.Value.Key) != node)
                return;
            if (bytes > capacity)
            {
                Remove(node);
                return;
            }

            while (size + bytes > capacity)
                Remove(byUse.Last!);
            byUse.AddFirst(node);
            node.Value.Size = bytes;
            Grow(bytes);
        }
    }

    private void Remove(LinkedListNode<Entry> node)
    {
        entries.Remove(node.Value.Key);
        node.List?.Remove(node);
        Grow(-node.Value.Size);
    }

    private void Grow(long bytes)
    {
        size += bytes;
        meters.CacheGrew(name, bytes);
    }

    private sealed class Entry(TKey key)
    {
        public TKey Key => key;

        public TaskCompletionSource<TValue> Result { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public long Size { get; set; }
    }
}
