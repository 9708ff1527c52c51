using TopoTiles.Benchmarks.Maps;
using TopoTiles.Engine;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;

namespace TopoTiles.Benchmarks.Suites;

/// <summary>
/// What a tile reads and takes to cut, on the synthetic map and on a tenth of its area. Every zoom weighs the same, though
/// the coarse ones have far fewer tiles, and far fuller.
/// </summary>
internal static class TileSuite
{
    private const int TilesPerZoom = 100;

    public static Task Run(Bench bench)
    {
        Bench.Heading(
            "map",
            "chunks a tile: median, most",
            "bytes read: median",
            "cut: median, 99th percentile",
            "decode, cut and gzip: mean",
            "gzipped tile: mean"
        );
        Measure("a tenth of the area", new Coverage(bench.Vertices / 10, shrink: Math.Sqrt(10)));
        Measure("the synthetic map", new Coverage(bench.Vertices));
        return Task.CompletedTask;
    }

    private static void Measure(string name, Coverage map)
    {
        using TileSet set = Tiler.Build(_ => map.ToMap(), new TilingOptions());
        var source = new TileSource(set);
        var random = new Random(3);
        List<(TilePlan Plan, double Milliseconds, double ColdMilliseconds, int Bytes)> cuts = [];
        for (
            TileId[] tiles = [default];
            tiles[0].Z <= set.Manifest.MaxZoom;
            tiles = [.. tiles.SelectMany(tile => Enumerable.Range(0, 4).Select(tile.Child)).Where(source.Reaches)]
        )
        {
            random.Shuffle(tiles);
            tiles = [.. tiles.Take(TilesPerZoom)];
            for (int i = 0; i < TilesPerZoom; i++)
            {
                TilePlan plan = set.Manifest.Plan(tiles[i % tiles.Length]);
                Chunk[] chunks = [];
                byte[] tile = [];
                double decoding = Bench.Seconds(() =>
                    chunks = [.. plan.Keys.Select(key => Chunk.Decode(set.Chunks[key]))]
                );
                double cutting = Bench.Seconds(() => tile = TileCutter.Cut(set.Manifest.Layers, plan, chunks)),
                    packing = Bench.Seconds(() => tile = Compression.Gzip(tile));
                cuts.Add((plan, 1000 * cutting, 1000 * (decoding + cutting + packing), tile.Length));
            }
        }

        Bench.Row(
            name,
            $"{Bench.Quantile(cuts.Select(cut => (double)cut.Plan.Keys.Count), 0.5)}, {cuts.Max(cut => cut.Plan.Keys.Count)}",
            $"{Bench.Quantile(cuts.Select(cut => cut.Plan.Keys.Sum(key => (double)set.Chunks[key].Length)), 0.5) / 1000:0} KB",
            $"{Bench.Quantile(cuts.Select(cut => cut.Milliseconds), 0.5):0.0} ms, {Bench.Quantile(cuts.Select(cut => cut.Milliseconds), 0.99):0.0} ms",
            $"{cuts.Average(cut => cut.ColdMilliseconds):0.0} ms",
            $"{cuts.Average(cut => cut.Bytes) / 1000:0} KB"
        );
    }
}
