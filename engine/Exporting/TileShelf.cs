using TopoTiles.Engine.Formats.TileArchives;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Exporting;

/// <summary>
/// Keeps tiles, which are cut place by place, until an archive takes them zoom by zoom. They wait in a spill, in pages
/// that each hold a stretch of one zoom's curve.
/// </summary>
internal sealed class TileShelf(Spill spill) : IDisposable
{
    /// <summary>A page is closed before it grows beyond this, unless it has just one tile.</summary>
    private const int PageBytes = 256 << 10;

    private const int LongestHeading = 20;

    /// <summary>Longer runs are given out in parts, so that a writer that stores every tile can be cancelled.</summary>
    private const int LongestRun = 4096;

    private readonly Lock gate = new();
    private readonly List<Page> pages = [];

    public bool IsEmpty => pages.Count == 0;

    public int MinZoom => pages.Min(page => page.First.Zoom);

    /// <summary>By zoom, and then along the Hilbert curve. Progress goes from 0 to 1.</summary>
    public IEnumerable<ExportedTile> InOrder(Action<double> progress, CancellationToken cancel)
    {
        pages.Sort((a, b) => a.First.Id.CompareTo(b.First.Id));
        byte[] buffer = new byte[pages.Max(page => page.Block.Length)];
        for (int done = 0; done < pages.Count; done++)
        {
            (TileNumber first, Spill.Block block) = pages[done];
            block.Read(bytes => bytes.CopyTo(buffer));
            block.Free();
            ReadOnlyMemory<byte> unread = buffer.AsMemory(0, block.Length);
            while (!unread.IsEmpty)
            {
                ExportedTile tile = Take(first, ref unread);
                for (int step = 0; step < tile.Run; step += LongestRun)
                {
                    cancel.ThrowIfCancellationRequested();
                    var number = new TileNumber(first.Zoom, tile.Number.Place + step);
                    yield return new ExportedTile(number, tile.Bytes, Math.Min(LongestRun, tile.Run - step));
                }
            }

            progress((done + 1.0) / pages.Count);
        }
    }

    public void Dispose() => pages.ForEach(page => page.Block.Free());

    private static ExportedTile Take(TileNumber first, ref ReadOnlyMemory<byte> unread)
    {
        var reader = new ByteReader(unread.Span);
        long place = first.Place + (long)reader.Unsigned();
        int run = reader.Count();
        int length = reader.Count();
        ReadOnlyMemory<byte> bytes = unread.Slice(reader.Offset, length);
        unread = unread[(reader.Offset + length)..];
        return new ExportedTile(new TileNumber(first.Zoom, place), bytes, run);
    }

    private void Add(TileNumber first, ReadOnlySpan<byte> bytes)
    {
        var page = new Page(first, spill.Write(bytes));
        lock (gate)
            pages.Add(page);
    }

    /// <summary>
    /// Fills pages for one thread. Until it is flushed, each zoom's tiles must come in order, and no other filler may
    /// have a tile between them.
    /// </summary>
    internal sealed class Filler(TileShelf shelf)
    {
        private readonly ByteWriter?[] openPages = new ByteWriter?[TileId.MaxZoom + 1];
        private readonly TileNumber[] firsts = new TileNumber[TileId.MaxZoom + 1];

        public void Add(TileNumber number, ReadOnlySpan<byte> bytes, int run)
        {
            ByteWriter page = openPages[number.Zoom] ??= new ByteWriter();
            if (page.Length + LongestHeading + bytes.Length > PageBytes)
                Flush(number.Zoom);
            if (page.Length == 0)
                firsts[number.Zoom] = number;

            page.Unsigned((ulong)(number.Place - firsts[number.Zoom].Place));
            page.Count(run);
            page.Block(bytes);
        }

        public void Flush()
        {
            for (int zoom = 0; zoom < openPages.Length; zoom++)
                Flush(zoom);
        }

        private void Flush(int zoom)
        {
            if (openPages[zoom] is not { Length: > 0 } page)
                return;
            shelf.Add(firsts[zoom], page.Written);
            page.Clear();
        }
    }

    private readonly record struct Page(TileNumber First, Spill.Block Block);
}
