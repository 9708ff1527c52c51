using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.TileArchives;

/// <summary>The index of a PMTiles archive: a root, and one level of leaves when the root alone would be too long.</summary>
internal sealed class PmTilesDirectory
{
    private const int SmallestLeaf = 4096;

    private readonly List<Entry> entries = [];

    public int Entries => entries.Count;

    public long Tiles { get; private set; }

    /// <summary>Ids must rise. A tile with the next id and the same bytes lengthens the last entry's run.</summary>
    public void Add(long id, long offset, int length)
    {
        Tiles++;
        if (entries is [.., var last] && last.Id + last.Run == id && last.Offset == offset)
            entries[^1] = last with { Run = last.Run + 1 };
        else
            entries.Add(new Entry(id, offset, length, Run: 1));
    }

    /// <summary>The gzipped root, of at most <paramref name="room"/> bytes, and the gzipped leaves end to end.</summary>
    public (byte[] Root, byte[] Leaves) Encode(int room)
    {
        if (entries.Count <= 4 * SmallestLeaf && Pack([.. entries]) is var alone && alone.Length <= room)
            return (alone, []);

        for (int size = SmallestLeaf; ; size *= 2)
        {
            using var leaves = new MemoryStream();
            var pointers = new List<Entry>();
            foreach (Entry[] leaf in entries.Chunk(size))
            {
                byte[] packed = Pack(leaf);
                pointers.Add(new Entry(leaf[0].Id, leaves.Length, packed.Length, Run: 0));
                leaves.Write(packed);
            }

            byte[] root = Pack([.. pointers]);
            if (root.Length <= room)
                return (root, leaves.ToArray());
        }
    }

    /// <summary>Column by column, as varints. An offset is written plus one, or as zero if it follows the entry before.</summary>
    private static byte[] Pack(Entry[] list)
    {
        var bytes = new ByteWriter();
        bytes.Count(list.Length);
        for (int i = 0; i < list.Length; i++)
            bytes.Unsigned((ulong)(list[i].Id - (i == 0 ? 0 : list[i - 1].Id)));
        foreach (Entry entry in list)
            bytes.Count(entry.Run);
        foreach (Entry entry in list)
            bytes.Count(entry.Length);
        for (int i = 0; i < list.Length; i++)
            bytes.Unsigned(
                i > 0 && list[i].Offset == list[i - 1].Offset + list[i - 1].Length ? 0 : (ulong)list[i].Offset + 1
            );
        return Compression.Gzip(bytes.Written.ToArray());
    }

    /// <summary>A run of equal tiles from <paramref name="Id"/> on or, with a run of zero, a leaf that starts there.</summary>
    private readonly record struct Entry(long Id, long Offset, int Length, int Run);
}
