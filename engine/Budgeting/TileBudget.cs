using System.Collections.Concurrent;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;

namespace TopoTiles.Engine.Budgeting;

/// <summary>Finds the thresholds at which a zoom's tiles fit their budget. It cuts only the tiles that an estimate cannot clear.</summary>
/// <param name="set">The chunks. The manifest's thresholds are not used.</param>
/// <param name="budget">The most bytes of a gzipped tile.</param>
/// <param name="workers">The threads.</param>
internal sealed class TileBudget(TileSet set, int budget, Workers workers)
{
    // Before compression, a vertex takes at most four bytes each time that it is drawn. What compression saves is far more
    // than what snap rounding adds.
    private const int BytesPerVertex = 4,
        BytesPerPath = 6,
        BytesPerFeature = 20;

    // Where the budget is out of reach, coming this close to the smallest possible tile is enough.
    private const double CloseToSmallest = 1.1;

    private const int EducatedGuesses = 4;

    private readonly TileSource source = new(set);
    private readonly ConcurrentDictionary<(TileId, byte), int> sizes = [];
    private double compression = 0.25;

    /// <summary>A feature whose attributes alone take more than this is not dropped for them: the tile is measured without.</summary>
    public static int LongestAttributes(int budget) => Math.Max(budget / 2, 64 << 10);

    /// <summary>For each zoom, the tiles that may be over budget in full detail. The list ends at the first zoom with none.</summary>
    public List<TileId[]> Crowded(int maxZoom)
    {
        List<TileId[]> crowded = [];
        for (
            TileId[] tiles = [default];
            crowded.Count <= maxZoom;
            tiles = [.. crowded[^1].SelectMany(tile => Enumerable.Range(0, 4).Select(tile.Child))]
        )
        {
            TileId[] found = Where(tiles, tile => MayExceed(tile, TagCode.Finest));
            if (found.Length == 0)
                break;
            crowded.Add(found);
        }

        return crowded;
    }

    public bool Fits(TileId[] tiles, byte threshold)
    {
        bool found = false;
        return Where(tiles, tile =>
                !Volatile.Read(ref found) && Exceeds(tile, threshold, budget) && (found = true)
            ).Length == 0;
    }

    /// <summary>
    /// The lowest threshold from <paramref name="threshold"/> on at which all the tiles of one zoom fit. If some tile never does,
    /// the one at which it is nearly as small as it gets.
    /// </summary>
    public (byte Threshold, bool Fits) Fit(TileId[] tiles, byte threshold)
    {
        int allowed = budget;

        // Settling the tile that looks fullest first spares cutting all the others in far too much detail.
        TileId[] over = Where(tiles, tile => MayExceed(tile, threshold));
        for (
            Func<TileId, long> fullness = tile => Estimate(tile, threshold);
            over.Length > 0;
            fullness = tile => Size(tile, threshold)
        )
        {
            TileId fullest = over.MaxBy(fullness);
            byte coarsest = Math.Max(threshold, TagCode.OfTolerance(TileId.Extent / TileId.UnitsPerPixel, fullest.Z));
            if (Size(fullest, coarsest) > allowed)
                allowed = (int)(Size(fullest, coarsest) * CloseToSmallest);
            threshold = LowestFitting(fullest, threshold, coarsest, allowed);
            over = Where(tiles, tile => Exceeds(tile, threshold, allowed));
        }

        return (threshold, allowed == budget);
    }

    /// <summary>Cutting is dear, so the first guesses come from the estimate, scaled by how the last cut turned out. The rest bisect.</summary>
    private byte LowestFitting(TileId tile, int least, int enough, int allowed)
    {
        for (int guesses = 0; least < enough; guesses++)
        {
            int guess = (least + enough) / 2;
            if (guesses < EducatedGuesses)
                guess = First(least, enough - 1, code => compression * Estimate(tile, (byte)code) <= allowed);

            int size = Size(tile, (byte)guess);
            compression = (double)size / Estimate(tile, (byte)guess);
            (least, enough) = size > allowed ? (guess + 1, enough) : (least, guess);
        }

        return (byte)enough;

        static int First(int low, int high, Func<int, bool> holds)
        {
            while (low < high)
            {
                int middle = (low + high) / 2;
                (low, high) = holds(middle) ? (low, middle) : (middle + 1, high);
            }

            return low;
        }
    }

    private bool Exceeds(TileId tile, byte threshold, int allowed) =>
        MayExceed(tile, threshold) && Size(tile, threshold) > allowed;

    private TileId[] Where(TileId[] tiles, Func<TileId, bool> test)
    {
        bool[] passed = new bool[tiles.Length];
        workers.For(tiles.Length, i => passed[i] = test(tiles[i]));
        return [.. tiles.Where((_, i) => passed[i])];
    }

    private int Size(TileId tile, byte threshold) => sizes.GetOrAdd((tile, threshold), _ => Garbage.After(() =>
            {
                TilePlan plan = set.Manifest.PlanAt(tile, threshold);
                return Compression
                    .Gzip(TileCutter.Cut(set.Manifest, plan, source.ChunksOf(plan), LongestAttributes(budget)))
                    .Length;
            }));

    private bool MayExceed(TileId tile, byte threshold) => Estimate(tile, threshold, stopAbove: budget) > budget;

    private long Estimate(TileId tile, byte threshold, long stopAbove = long.MaxValue)
    {
        long bytes = set.Manifest.Layers.Sum(layer =>
            BytesPerFeature + layer.Name.Length + layer.Fields.Sum(field => 2 + (2 * field.Name.Length))
        );
        foreach (Sheet sheet in set.Manifest.PlanAt(tile, threshold).Sheets)
        {
            foreach (ChunkKey key in sheet.Keys)
            {
                bytes += Estimate(source.Load(key), sheet.Tile.Reach, threshold);
                if (bytes > stopAbove)
                    return bytes;
            }
        }

        return bytes;
    }

    private long Estimate(Chunk chunk, Box reach, byte threshold)
    {
        long bytes = 0,
            featureBytes = 0;
        bool[] counted = new bool[chunk.Features.Length];
        List<(int, bool)> outlined = [];
        bool hasFace = false;
        foreach (ref readonly Chunk.Piece piece in chunk.Pieces.AsSpan())
        {
            if (!reach.Meets(piece.Bounds) || chunk.Tags[piece.First] <= threshold)
                continue;
            for (int from = piece.First, to = from + 1, label = -1, uses = 0; to <= piece.Last; to++)
            {
                if (chunk.Tags[to] <= threshold)
                    continue;
                if (reach.Meets(Box.Of(chunk.Positions[from], chunk.Positions[to])))
                {
                    if (chunk.Owners[from] != label)
                        bytes += BytesPerPath * (uses = CountUses(label = chunk.Owners[from]));
                    bytes += BytesPerVertex * uses;
                }

                from = to;
            }
        }

        foreach (ref readonly Chunk.Piece block in chunk.PointBlocks.AsSpan())
        {
            if (!reach.Meets(block.Bounds))
                continue;
            for (int point = block.First; point <= block.Last; point++)
                if (chunk.Tags[point] > threshold && reach.Contains(chunk.Positions[point]))
                    bytes += BytesPerVertex * Count([chunk.Owners[point]]);
        }

        return bytes + featureBytes;

        int CountUses(int label)
        {
            // A feature that fills the tile has no edge in it, but covers any of its faces.
            if (!hasFace && chunk.Labels[label].Left != Chunk.NoFace)
            {
                hasFace = true;
                Count(chunk.CoverAt(chunk.Labels[label].Left, threshold));
            }

            int uses = 0;
            chunk.FindOutlined(label, threshold, outlined);
            foreach ((int feature, _) in outlined)
                uses += Count([feature]);
            foreach (LineUse line in chunk.Lines[label])
                uses += Count([line.Feature]);
            return uses;
        }

        int Count(ReadOnlySpan<int> features)
        {
            foreach (int feature in features)
            {
                // Keys and values take a few bytes more in a tile than here.
                int length = chunk.Describe(feature).Attributes.Length;
                if (!counted[feature])
                    featureBytes +=
                        BytesPerFeature + (length <= LongestAttributes(budget) ? length + Math.Min(length, 256) : 0);
                counted[feature] = true;
            }

            return features.Length;
        }
    }
}
