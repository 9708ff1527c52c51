using System.Globalization;
using NetTopologySuite.Geometries;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;
using static TopoTiles.Engine.Tests.Building.Shaping.Shaped;

namespace TopoTiles.Engine.Tests.Building.Shaping;

public sealed class ClusterTests
{
    private const int Radius = 30;

    [Theory]
    [InlineData(TilingOptions.DefaultCellCapacity, 500_000, 0.5, null)]
    [InlineData(TilingOptions.DefaultCellCapacity, 500_000, 0, 9)]
    [InlineData(200, 500_000, 0.5, 9)]
    [InlineData(200, 1500, 2, null)]
    public void At_every_zoom_counts_and_sums_add_up_and_no_two_are_near(
        int cellCapacity,
        int budget,
        double tolerance,
        int? maxZoom
    )
    {
        (double X, double Y)[] places = Places();
        string[] trees = [.. places.Select((at, index) => PointAt(at.X, at.Y, $"\"height\": {index % 7}, \"n\": 1"))];
        TilingOptions Adjust(TilingOptions tiling) =>
            tiling with
            {
                CellCapacity = cellCapacity,
                MaxTileBytes = budget,
                Tolerance = tolerance,
                MaxZoom = maxZoom,
            };
        using TileSet set = Build(
            [("trees", trees)],
            Adjust,
            ("cluster", $"{Radius}"),
            ("sum", "height"),
            ("include", "n")
        );

        Assert.Equal((trees.Length, trees.Length), (set.Manifest.Counts.Features, set.Manifest.Layers[0].Points));
        foreach ((int zoom, List<(DecodedTile.Feature Feature, Coordinate At)> shown) in EveryZoom(set).Index())
        {
            Assert.Equal((zoom, trees.Length), (zoom, shown.Sum(each => NumberOf(each.Feature, "point_count") ?? 1)));
            Assert.Equal(
                places.Index().Sum(tree => tree.Index % 7),
                shown.Sum(each => NumberOf(each.Feature, "height"))
            );
            Assert.Equal(shown.Count, shown.DistinctBy(each => each.Feature.Id).Count());
            if (zoom == set.Manifest.MaxZoom)
                Assert.Equal(trees.Length, shown.Count);
            else
                Assert.InRange(
                    LeastDistance([.. shown.Select(each => each.At)]),
                    (Radius * TileId.UnitsPerPixel) - 2,
                    double.MaxValue
                );
        }
    }

    [Fact]
    public void Two_thousand_points_at_one_place_are_one_cluster_until_the_last_zoom()
    {
        using TileSet set = Build(
            [("heap", [.. Enumerable.Repeat(Point("\"w\": 0.5"), 2000)])],
            ("cluster", "1"),
            ("sum", "w")
        );

        Assert.Equal(14, set.Manifest.MaxZoom);
        for (int zoom = 0; zoom < set.Manifest.MaxZoom; zoom++)
            Assert.EndsWith(" point_count=2000 w=1000", Assert.Single(set.Listed(zoom)));
        Assert.Equal((2000, 2000), (set.Listed(14).Length, set.Listed(18).Length));
        Assert.Equal(["w", "point_count"], set.Manifest.Layers[0].Fields.Select(field => field.Name));
    }

    [Fact]
    public void A_cluster_stands_where_most_of_it_is_and_keeps_to_its_layers_zooms()
    {
        const string Recipe = """{"layers": {"map": {"cluster": 100, "minzoom": 1, "maxzoom": 3}}}""";
        string[] points = [PointAt(20, 25, ""), Point(""), Point(""), Point("")];
        using TileSet set = Build([("map", points)], ("recipe", Recipe));

        DecodedTile.Feature cluster = Assert.Single(set.TileAt(1).Features);
        Assert.Equal(4, NumberOf(cluster, "point_count"));
        Assert.InRange(cluster.Geometry.Distance(DecodedTile.Locate(20, 20, 1).At), 0, 1);
        Assert.Equal([0, 1, 0, 0], new[] { 0, 3, 4, set.Manifest.MaxZoom }.Select(zoom => set.Listed(zoom).Length));
        Assert.Equal(new ZoomRange(1, 3), set.Manifest.Layers[0].Zooms);
    }

    [Fact]
    public void One_and_eight_threads_store_the_same_bytes()
    {
        string[] points = [.. Places().Select(at => PointAt(at.X, at.Y, ""))];
        Assert.Equal(BytesWith(threads: 1), BytesWith(threads: 8));

        string BytesWith(int threads)
        {
            using TileSet set = Build(
                [("map", points)],
                tiling => tiling with { Threads = threads, CellCapacity = 200 },
                ("cluster", "20")
            );
            return set.Bytes();
        }
    }

    [Fact]
    public void A_sum_with_no_clusters_is_a_warning()
    {
        using TileSet set = Build([("map", [Point("\"w\": 1")])], ("sum", "w"));
        Assert.EndsWith("Give the option cluster too.", Assert.Single(set.Manifest.Warnings));
    }

    private static long? NumberOf(DecodedTile.Feature feature, string key) =>
        feature.Attributes.TryGetValue(key, out object? value)
            ? Convert.ToInt64(value, CultureInfo.InvariantCulture)
            : null;

    /// <summary>Crowds of every size around a corner that all zooms' tiles share, and points on the world's edges.</summary>
    private static (double X, double Y)[] Places()
    {
        var random = new Random(1);
        return
        [
            .. Enumerable.Range(0, 600).Select(index => (Near(index), Near(index))),
            (0, 0),
            (180, 10),
            (-180, -40),
            (30, 90),
            (30, -90),
        ];

        double Near(int index) => (random.NextDouble() - 0.5) * Math.Pow(2, 6 - (index % 14));
    }

    private static double LeastDistance(Coordinate[] places) =>
        places.SelectMany((a, index) => places.Take(index).Select(a.Distance)).DefaultIfEmpty(double.MaxValue).Min();

    /// <summary>Zoom by zoom, all that the tiles hold, with its place in tile units from the world's corner.</summary>
    private static IEnumerable<List<(DecodedTile.Feature, Coordinate)>> EveryZoom(TileSet set)
    {
        var source = new TileSource(set);
        TileId[] tiles = [default];
        for (int zoom = 0; zoom <= set.Manifest.MaxZoom; zoom++)
        {
            yield return
            [
                .. from tile in tiles
                from feature in DecodedTile.Of(source.Cut(tile)).Features
                let at = feature.Geometry.Coordinate
                select (
                    feature,
                    new Coordinate(at.X + ((double)tile.X * TileId.Extent), at.Y + ((double)tile.Y * TileId.Extent))
                ),
            ];
            tiles = [.. tiles.Where(source.Reaches).SelectMany(tile => Enumerable.Range(0, 4).Select(tile.Child))];
        }
    }
}
