using NetTopologySuite.Geometries;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;
using Position = TopoTiles.Engine.Plane.Position;

namespace TopoTiles.Engine.Tests.Budgeting;

public class TileBudgetTests
{
    private const double Block = 0.0005,
        West = 10.01,
        South = 45.01;

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_quarter_of_a_million_parcels_fit_every_tile_with_no_gap()
    {
        TileSet set = Parcels(500).Tiles();
        HashSet<ulong> atMaxZoom = [];
        int full = EveryTile(set, 500_000, DecodedTile.Of, (tile, decoded) =>
        {
            // Polygons that do not overlap fill a box exactly if their areas add up to it. The map's rim may have moved.
            double unit = TileId.UnitAt(tile.Z),
                rim = 2 + (8 * set.Manifest.Zooms[tile.Z].Tolerance * 3);
            Position low = WebMercator.Project(Corner(1, 499)),
                high = WebMercator.Project(Corner(499, 1));
            var inner = new Envelope(
                (low.X - tile.Square.MinX) / unit,
                (high.X - tile.Square.MinX) / unit,
                (low.Y - tile.Square.MinY) / unit,
                (high.Y - tile.Square.MinY) / unit
            );
            inner.ExpandBy(-rim);
            inner = inner.Intersection(new(-64, 4160, -64, 4160));
            if (!inner.IsNull)
                Assert.Equal(
                    inner.Area,
                    decoded.Features.Sum(feature => AreaWithin(feature.Geometry, inner)),
                    tolerance: 0.01
                );
            if (tile.Z == set.Manifest.MaxZoom)
                atMaxZoom.UnionWith(decoded.Features.Select(feature => feature.Id));
        });

        Assert.Equal(250_000, atMaxZoom.Count);
        Assert.InRange(full, 400_000, 500_000);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_million_points_thin_evenly_and_stay_once_they_have_appeared()
    {
        var random = new Random(1);
        SourceMap map = Generate(1_000_000, PartKind.Points, i =>
            [
                i % 1000 == 0
                    ? new(West + 1 + random.NextDouble(), South + random.NextDouble())
                    : new(West + (0.3 * random.NextDouble()), South + (0.3 * random.NextDouble())),
            ]
        );
        List<HashSet<ulong>> shown = AssertFitsAndAccumulates(map.Tiles(), 1_000_000);

        // Where the crowd has been thinned to a tenth, the lone points are nearly all there.
        Assert.InRange(shown.Last(ids => ids.Count < 100_000).Count(id => id % 1000 == 0), 900, 1000);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Half_a_million_street_segments_fit_every_tile()
    {
        // Before zoom 10 a block is so few units long that rounding may hide it.
        List<HashSet<ulong>> shown = AssertFitsAndAccumulates(Streets(500).Tiles(), 500_000, accumulatesFrom: 10);

        // Streets leave whole, and some show for as long as the town is a pixel across.
        HashSet<ulong> thinned = shown.Last(ids => ids.Count < 450_000);
        Assert.Equal([500], thinned.CountBy(id => id / 500).Select(street => street.Value).Distinct());
        Assert.All(shown[2..], Assert.NotEmpty);
    }

    [Fact]
    public void Dead_ends_go_before_the_through_route_they_hang_from()
    {
        SourceMap map = TestMaps.Of(
            "LINESTRING (0 0, 1 0)",
            "LINESTRING (1 0, 2 0)",
            "LINESTRING (2 0, 3 0)",
            "LINESTRING (1 0, 1 1)"
        );
        byte[] tags = new OneCell(map, thins: true).Ranked.LineTags;
        Assert.True(tags[3] < tags[..3].Min());
    }

    [Fact]
    public void A_threshold_rises_no_further_than_the_fullest_tile_needs()
    {
        TileSet set = Parcels(60).Tiles(new TilingOptions { MaxTileBytes = 10_000 });
        var source = new TileSource(set);
        List<ZoomInfo> raised =
        [
            .. set.Manifest.Zooms.Where(zoom =>
                zoom.Tolerance > 0.5 && set.Manifest.Thresholds[zoom.Zoom] > set.Manifest.Thresholds[zoom.Zoom + 1]
            ),
        ];
        Assert.NotEmpty(raised);
        Assert.All(raised, zoom =>
            Assert.Contains(
                TilesOf(source, zoom.Zoom)
                    .Select(tile => set.Manifest.PlanAt(tile, (byte)(set.Manifest.Thresholds[zoom.Zoom] - 1))),
                plan => Compression.Gzip(source.CutAsPlanned(plan)).Length > 10_000
            )
        );
        EveryTile(set, 10_000, DecodedTile.Of, (_, decoded) => decoded.AssertSound());
    }

    [Fact]
    public void Faces_merge_once_the_points_in_them_have_thinned_out()
    {
        SourceLayer homes = Generate(3600, PartKind.Points, i =>
            [new(West + (((i % 60) + 0.5) * Block), South + (((i / 60) + 0.5) * Block))]
        ).Layers[0] with
        {
            Name = "homes",
        };
        TileSet set = TestMaps.Of(Parcels(60).Layers[0], homes).Tiles(new TilingOptions { MaxTileBytes = 10_000 });
        Assert.Empty(set.Manifest.Warnings);
        EveryTile(set, 10_000, DecodedTile.Of, (tile, decoded) =>
            Assert.All(decoded.Features.Where(home => home.Layer == "homes" && tile.Z >= 10), home =>
                Assert.Contains(decoded.Polygons, parcel =>
                    parcel.Id == home.Id && parcel.Geometry.Intersects(home.Geometry)
                    || !new Envelope(0, 4096, 0, 4096).Contains(home.Geometry.Coordinate)
                )
            )
        );
    }

    [Theory]
    [InlineData("control", "control points")]
    [InlineData("static", "static layers")]
    public void The_guarantee_wins_over_the_budget_and_a_warning_says_why(string option, string cause)
    {
        SourceLayer homes = Generate(3600, PartKind.Points, i =>
            [new(West + (((i % 60) + 0.5) * Block), South + (((i / 60) + 0.5) * Block))]
        ).Layers[0] with
        {
            Name = "homes",
        };
        TilingOptions options = MapOptions
            .Parse(
                new Dictionary<string, string>
                {
                    ["maxtilebytes"] = "10000",
                    [option] = option == "control" ? "homes" : "map",
                }
            )
            .Tiling;
        TileSet set = TestMaps.Of(Parcels(60).Layers[0], homes).Tiles(options);

        Assert.Contains(set.Manifest.Warnings, warning =>
            warning.Contains("over the budget") && warning.Contains(cause)
        );
        DecodedTile tile = DecodedTile.Of(new TileSource(set).Cut(DecodedTile.Locate(West, South, 9).Tile));
        Assert.Equal(3600, tile.Polygons.Count());
        Assert.Equal(option == "static", set.Manifest.Layers.Any(layer => layer.Name == "homes"));
    }

    private static List<HashSet<ulong>> AssertFitsAndAccumulates(TileSet set, int features, int accumulatesFrom = 0)
    {
        List<HashSet<ulong>> shown = [.. set.Manifest.Zooms.Select(_ => new HashSet<ulong>())];
        EveryTile(set, 500_000, DecodedTile.IdsOf, (tile, ids) => shown[tile.Z].UnionWith(ids));
        Assert.Equal(features, shown[^1].Count);
        Assert.All(shown.Zip(shown.Skip(1)).Skip(accumulatesFrom), pair =>
            Assert.True(pair.First.IsSubsetOf(pair.Second))
        );
        return shown;
    }

    /// <summary>Checks every tile's size, and returns the greatest.</summary>
    private static int EveryTile<T>(TileSet set, int budget, Func<byte[], T> decode, Action<TileId, T> check)
    {
        var source = new TileSource(set);
        int fullest = 0;
        var tiles = set
            .Manifest.Zooms.SelectMany(zoom => TilesOf(source, zoom.Zoom))
            .AsParallel()
            .Select(tile => (Id: tile, Bytes: source.Cut(tile)))
            .Select(tile => (tile.Id, Size: Compression.Gzip(tile.Bytes).Length, Decoded: decode(tile.Bytes)))
            .WithMergeOptions(ParallelMergeOptions.NotBuffered);
        foreach ((TileId id, int size, T decoded) in tiles)
        {
            Assert.True(size <= budget, $"Tile {id} has {size} bytes.");
            check(id, decoded);
            fullest = Math.Max(fullest, size);
        }

        return fullest;
    }

    private static IEnumerable<TileId> TilesOf(TileSource source, int zoom) =>
        zoom == 0
            ? [default]
            : TilesOf(source, zoom - 1)
                .SelectMany(tile => Enumerable.Range(0, 4).Select(tile.Child))
                .Where(source.Reaches);

    private static double AreaWithin(Geometry polygons, Envelope box) =>
        box.Contains(polygons.EnvelopeInternal)
            ? polygons.Area
            : polygons.Intersection(polygons.Factory.ToGeometry(box)).Area;

    private static Position Corner(int x, int y, double jitter = 0.4)
    {
        ulong hash = new Position(x, y).Hash();
        return new Position(
            West + ((x + ((hash >> 56) * jitter / 256)) * Block),
            South + ((y + (((hash >> 48) & 255) * jitter / 256)) * Block)
        );
    }

    private static SourceMap Parcels(int side) =>
        Generate(side * side, PartKind.Shell, i =>
            Math.DivRem(i, side) is (int y, int x)
                ? [Corner(x, y), Corner(x + 1, y), Corner(x + 1, y + 1), Corner(x, y + 1)]
                : []
        );

    /// <summary>A grid whose streets bend a little at each corner. A street's blocks have consecutive ids.</summary>
    private static SourceMap Streets(int side) => Generate(2 * side * side, PartKind.Line, i =>
        {
            (int street, int block) = Math.DivRem(i % (side * side), side);
            return
            [
                .. new[] { block, block + 1 }.Select(along =>
                    i < side * side ? Corner(along, street, jitter: 0.15) : Corner(street, along, jitter: 0.15)
                ),
            ];
        });

    private static SourceMap Generate(int count, PartKind kind, Func<int, Position[]> shape)
    {
        var attributes = new AttributeWriter();
        return TestMaps.Of(
            new SourceLayer(
                "map",
                ["name"],
                [
                    .. Enumerable
                        .Range(0, count)
                        .Select(i =>
                        {
                            attributes.Text(0, $"No. {i}");
                            return new SourceFeature(
                                (ulong)i,
                                true,
                                GeometryType.None,
                                [new Part(kind, shape(i))],
                                attributes.Finish()
                            );
                        }),
                ]
            )
        );
    }
}
