using TopoTiles.Engine.Formats.TileArchives;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;

namespace TopoTiles.Engine.Exporting;

/// <summary>Cuts every tile of a map on all cores, and yields them by zoom and then along the Hilbert curve.</summary>
internal sealed class Pyramid(
    TileSource source,
    int maxZoom,
    bool gzip,
    Action<double>? progress,
    CancellationToken cancel
)
{
    /// <summary>More tiles than this take hours, and mean that the deepest zoom was chosen by mistake.</summary>
    private const long MostTiles = 500_000_000;

    /// <summary>For progress alone: about how much longer a zoom takes than the one above.</summary>
    private const double Growth = 2.5;

    private const int LargestBatch = 16;

    private static readonly int BatchesInFlight = 8 * Environment.ProcessorCount;

    /// <summary>The tiles yielded so far.</summary>
    public long Count { get; private set; }

    public IEnumerable<ExportedTile> Tiles()
    {
        List<TileNumber> numbers = [new TileNumber(0, 0)];
        for (int zoom = 0; zoom <= maxZoom; zoom++)
        {
            List<TileNumber> children = [];
            long done = 0,
                repeats = 0;
            foreach (Cut cut in CutInOrder(numbers))
            {
                if (cut.Tile.Bytes.Length > 0)
                {
                    Count++;
                    yield return cut.Tile;
                }

                if (cut.LeadsDeeper)
                    children.AddRange(Enumerable.Range(0, 4).Select(cut.Tile.Number.Child));
                if (cut.IsRepeat)
                    repeats++;
                progress?.Invoke(Math.Pow(Growth, zoom - maxZoom - 1) * (1 + (Growth - 1) * ++done / numbers.Count));
            }

            RefuseTooMany(zoom, repeats);
            numbers = children;
        }

        if (Count == 0)
            throw new MapException(
                $"Every feature is too small to show at zoom {maxZoom}, so there are no tiles. Set a higher maxzoom."
            );
    }

    /// <summary>A tile that repeats its neighbour is inside a polygon, and becomes four at each zoom below.</summary>
    private void RefuseTooMany(int zoom, long repeats)
    {
        if (repeats << (2 * (maxZoom - zoom)) <= MostTiles)
            return;
        throw new MapException(
            $"Down to zoom {maxZoom}, the export would have over {MostTiles:N0} tiles. Set a lower maxzoom: clients enlarge the deepest tiles."
        );
    }

    /// <summary>Only a few batches are cut ahead of the caller. A zoom with few tiles has heavy ones, and gets small batches.</summary>
    private IEnumerable<Cut> CutInOrder(List<TileNumber> numbers)
    {
        using IEnumerator<TileNumber[]> batches = numbers
            .Chunk(Math.Clamp(numbers.Count / BatchesInFlight, 1, LargestBatch))
            .GetEnumerator();
        var inFlight = new Queue<Task<Cut[]>>();
        while (true)
        {
            while (inFlight.Count < BatchesInFlight && batches.MoveNext())
            {
                TileNumber[] batch = batches.Current;
                inFlight.Enqueue(Task.Run(() => CutBatch(batch), cancel));
            }

            if (!inFlight.TryDequeue(out Task<Cut[]>? next))
                yield break;
            foreach (Cut cut in next.GetAwaiter().GetResult())
                yield return cut;
        }
    }

    private Cut[] CutBatch(TileNumber[] batch)
    {
        var cuts = new Cut[batch.Length];
        byte[] previous = [],
            stored = [];
        for (int i = 0; i < batch.Length; i++)
        {
            byte[] plain = source.Cut(batch[i].ToTile());
            bool isRepeat = plain.Length > 0 && plain.AsSpan().SequenceEqual(previous);
            if (!isRepeat)
                stored = gzip && plain.Length > 0 ? Compression.Gzip(plain) : plain;
            previous = plain;

            // An empty tile can lie above features that are too small for it.
            bool leadsDeeper = batch[i].Zoom < maxZoom && (plain.Length > 0 || source.Reaches(batch[i].ToTile()));
            cuts[i] = new Cut(new ExportedTile(batch[i], stored), isRepeat, leadsDeeper);
        }
        return cuts;
    }

    private readonly record struct Cut(ExportedTile Tile, bool IsRepeat, bool LeadsDeeper);
}
