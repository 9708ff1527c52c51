using System.Numerics;

namespace TopoTiles.Engine.Plane.Graphs;

/// <summary>Finds the vertices that share a position.</summary>
internal static class Duplicates
{
    private const int VerticesPerShard = 1 << 14;
    private const int VerticesPerBlock = 1 << 16;

    /// <summary>For each vertex, the first one at its position.</summary>
    /// <remarks>
    /// One hash table for millions of vertices would miss the cache on every probe. So vertices are first dealt into
    /// shards by their hash, and each shard gets a table that fits the cache.
    /// </remarks>
    public static int[] FirstOf(Paths paths, Workers workers)
    {
        Lists<Entry> shards = Deal(paths, workers);
        int[] first = FlatArray.Uninitialized<int>(paths.VertexCount);
        workers.ForBlocks(first.Length, VerticesPerBlock, StartAsThemselves);

        // Matching on hashes alone never touches the positions. The check that follows reads them in order.
        workers.For(shards.Count, shard => MatchHashes(shards[shard], first));
        PartCollisions(paths.Positions, first, workers);
        return first;

        void StartAsThemselves(int start, int end)
        {
            for (int vertex = start; vertex < end; vertex++)
                first[vertex] = vertex;
        }
    }

    /// <summary>Each shard's vertices stay in order.</summary>
    private static Lists<Entry> Deal(Paths paths, Workers workers)
    {
        Position[] positions = paths.Positions;
        int count = paths.VertexCount;
        int shards = 1 + (count / VerticesPerShard);

        Share[][] sharesOfBlocks = workers.MapBlocks(count, VerticesPerBlock, CountBlock);
        int[] shardStarts = PlaceShares(sharesOfBlocks, shards);
        Entry[] entries = FlatArray.Uninitialized<Entry>(count);
        workers.ForBlocks(count, VerticesPerBlock, DealBlock);
        return new Lists<Entry>(entries, shardStarts);

        Share[] CountBlock(int start, int end)
        {
            var shares = new Share[shards];
            for (int vertex = start; vertex < end; vertex++)
                shares[Shard(positions[vertex].Hash(), shards)].Size++;
            return shares;
        }

        void DealBlock(int start, int end)
        {
            Share[] shares = sharesOfBlocks[start / VerticesPerBlock];
            for (int vertex = start; vertex < end; vertex++)
            {
                ulong hash = positions[vertex].Hash();
                ref Share share = ref shares[Shard(hash, shards)];
                entries[share.NextEntry] = new Entry((uint)(hash >> 16), vertex);
                share.NextEntry++;
            }
        }
    }

    /// <summary>Lays the shares out shard by shard. Returns where each shard starts, and then the end.</summary>
    private static int[] PlaceShares(Share[][] sharesOfBlocks, int shards)
    {
        int[] shardStarts = new int[shards + 1];
        int placed = 0;
        for (int shard = 0; shard < shards; shard++)
        {
            foreach (Share[] shares in sharesOfBlocks)
            {
                shares[shard].NextEntry = placed;
                placed += shares[shard].Size;
            }

            shardStarts[shard + 1] = placed;
        }

        return shardStarts;
    }

    private static int Shard(ulong hash, int shards) => (int)(((hash >> 32) * (ulong)shards) >> 32);

    /// <summary>Points each vertex of a shard to the first that has its hash.</summary>
    private static void MatchHashes(ReadOnlySpan<Entry> entries, int[] first)
    {
        const int Vacant = -1;
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * entries.Length) + 1);
        int mask = size - 1;
        int[] table = Pool<int>.Rent(size);
        table.AsSpan(0, size).Fill(Vacant);
        for (int i = 0; i < entries.Length; i++)
        {
            Entry entry = entries[i];
            int slot = (int)entry.Hash & mask;
            while (table[slot] != Vacant && entries[table[slot]].Hash != entry.Hash)
                slot = (slot + 1) & mask;

            if (table[slot] == Vacant)
                table[slot] = i;
            else
                first[entry.Vertex] = entries[table[slot]].Vertex;
        }

        Pool<int>.Return(table);
    }

    /// <summary>Matches again, by position, the few vertices whose hash is also that of another position.</summary>
    private static void PartCollisions(Position[] positions, int[] first, Workers workers)
    {
        List<int>[] mismatched = workers.MapBlocks(first.Length, VerticesPerBlock, FindMismatched);
        Dictionary<Position, int> firstAt = [];
        foreach (int vertex in mismatched.SelectMany(block => block))
        {
            firstAt.TryAdd(positions[vertex], vertex);
            first[vertex] = firstAt[positions[vertex]];
        }

        List<int> FindMismatched(int start, int end)
        {
            List<int> found = [];
            for (int vertex = start; vertex < end; vertex++)
            {
                if (positions[first[vertex]] != positions[vertex])
                    found.Add(vertex);
            }

            return found;
        }
    }

    private readonly record struct Entry(uint Hash, int Vertex);

    /// <summary>The part of one shard that one block of vertices fills.</summary>
    private struct Share
    {
        public int Size;
        public int NextEntry;
    }
}
