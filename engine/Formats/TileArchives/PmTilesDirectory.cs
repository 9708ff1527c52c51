using System.Runtime.InteropServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.TileArchives;

/// <summary>The index of a PMTiles archive: a root, and one level of leaves if the root alone is too long.</summary>
/// <param name="spill">Where the entries wait, a page at a time.</param>
internal sealed class PmTilesDirectory(Spill spill) : IDisposable
{
    /// <summary>A leaf is a whole number of pages.</summary>
    private const int PageLength = 4096;

    private const int MostPagesInRoot = 4;

    /// <summary>A root has no room for more.</summary>
    private const int MostLeaves = 8192;

    private readonly List<Spill.Block> pages = [];
    private readonly List<Entry> openPage = [];

    public long Entries { get; private set; }

    public long Tiles { get; private set; }

    /// <summary>Ids must rise. Tiles with the next id and the same bytes lengthen the last entry's run.</summary>
    public void Add(long id, long offset, int length, int run)
    {
        Tiles += run;
        if (openPage is [.., var last] && last.Id + last.Run == id && last.Offset == offset)
        {
            openPage[^1] = last with { Run = last.Run + run };
            return;
        }

        if (openPage.Count == PageLength)
            ClosePage();
        openPage.Add(new Entry(id, offset, length, run));
        Entries++;
    }

    /// <summary>
    /// Appends the gzipped leaves, if any are needed, to <paramref name="file"/>. Returns the gzipped root, of at most
    /// <paramref name="room"/> bytes.
    /// </summary>
    public byte[] Finish(Stream file, int room)
    {
        ClosePage();
        if (pages.Count <= MostPagesInRoot && Pack(EntriesOf(pages)) is var alone && alone.Length <= room)
            return alone;

        long start = file.Position;
        for (int pagesPerLeaf = 1 + (pages.Count / MostLeaves); ; pagesPerLeaf *= 2)
        {
            byte[] root = Pack(WriteLeaves(file, pagesPerLeaf));
            if (root.Length <= room)
                return root;

            file.SetLength(start);
            file.Position = start;
        }
    }

    public void Dispose() => pages.ForEach(page => page.Free());

    private static List<Entry> EntriesOf(IEnumerable<Spill.Block> blocks)
    {
        List<Entry> entries = [];
        foreach (Spill.Block block in blocks)
            entries.AddRange(block.Read<Entry>());
        return entries;
    }

    /// <summary>Column by column, as varints. An offset is written plus one, or as zero if it follows on.</summary>
    private static byte[] Pack(List<Entry> list)
    {
        var bytes = new ByteWriter();
        bytes.Count(list.Count);
        for (int i = 0; i < list.Count; i++)
            bytes.Unsigned((ulong)(list[i].Id - (i == 0 ? 0 : list[i - 1].Id)));
        foreach (Entry entry in list)
            bytes.Count(entry.Run);
        foreach (Entry entry in list)
            bytes.Count(entry.Length);
        for (int i = 0; i < list.Count; i++)
        {
            bool followsOn = i > 0 && list[i].Offset == list[i - 1].Offset + list[i - 1].Length;
            bytes.Unsigned(followsOn ? 0 : (ulong)list[i].Offset + 1);
        }

        return Compression.Gzip(bytes.Written);
    }

    private void ClosePage()
    {
        pages.Add(spill.Write<Entry>(CollectionsMarshal.AsSpan(openPage)));
        openPage.Clear();
    }

    /// <summary>Returns an entry for each leaf.</summary>
    private List<Entry> WriteLeaves(Stream file, int pagesPerLeaf)
    {
        long start = file.Position;
        List<Entry> pointers = [];
        foreach (Spill.Block[] blocks in pages.Chunk(pagesPerLeaf))
        {
            List<Entry> leaf = EntriesOf(blocks);
            byte[] packed = Pack(leaf);
            pointers.Add(new Entry(leaf[0].Id, file.Position - start, packed.Length, Run: 0));
            file.Write(packed);
        }

        return pointers;
    }

    /// <summary>A run of equal tiles from <c>Id</c> on or, with a run of zero, a leaf that starts there.</summary>
    private readonly record struct Entry(long Id, long Offset, int Length, int Run);
}
