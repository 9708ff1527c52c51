using NetTopologySuite.Geometries;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Serving.Tiles;

public class TileCutterTests
{
    private const double FramedArea = 4224.0 * 4224;

    private static readonly Lazy<TileSource> World = new(() =>
        new TileSource(TestMaps.Npm("world-atlas", "countries-10m.json", "countries").Tiles())
    );

    [Theory]
    [InlineData(7)]
    [InlineData(22)]
    public void A_tile_wholly_inside_a_polygon_is_filled_and_one_in_its_hole_is_empty(int zoom)
    {
        var source = new TileSource(
            TestMaps.Of("POLYGON ((0 0, 60 0, 60 60, 0 60, 0 0), (30 30, 50 30, 50 50, 30 50, 30 30))").Tiles()
        );
        Geometry filled = Assert.Single(Cut(source, 10, 10, zoom).Features).Geometry;
        Assert.Equal((FramedArea, 5), (filled.Area, filled.NumPoints));
        Assert.Empty(source.Cut(DecodedTile.Locate(40, 40, zoom).Tile));
    }

    [Theory]
    [InlineData(9)]
    [InlineData(22)]
    public void An_edge_crosses_a_tile_that_holds_none_of_its_vertices(int zoom)
    {
        DecodedTile tile = Cut(
            new TileSource(
                TestMaps.Of("LINESTRING (-40 -40, 40 40)", "POLYGON ((-40 -40, 40 40, 40 -40, -40 -40))").Tiles()
            ),
            0.00001,
            0.00001,
            zoom
        );
        Assert.Equal(4224 * Math.Sqrt(2), tile.Features[0].Geometry.Length, tolerance: 900);
        Assert.InRange(tile.Features[1].Geometry.Area, 0.3 * FramedArea, 0.7 * FramedArea);
    }

    [Fact]
    public void A_simplified_edge_crosses_a_tile_that_the_source_line_avoids()
    {
        TileSet set = TestMaps.Of("LINESTRING (0 1, 5 2.5, 10 1)").Tiles();
        var source = new TileSource(set);
        TilePlan coarse = set.Manifest.PlanAt(DecodedTile.Locate(5, 1, 9).Tile, TagCode.OfTolerance(5, 0));
        Assert.Empty(source.Cut(coarse.Tile));
        Assert.Equal(4224, Assert.Single(DecodedTile.Of(source.CutAsPlanned(coarse)).Features).Geometry.Length);
    }

    [Theory]
    [InlineData(10.3, 59.2, 4)]
    [InlineData(23.7, 37.9, 6)]
    [InlineData(-73.5, -45, 8)]
    public void Neighbouring_tiles_agree_at_their_seam(double longitude, double latitude, int zoom)
    {
        TileId tile = DecodedTile.Locate(longitude, latitude, zoom).Tile;
        Geometry[] sides = [Outlines(tile, 0, 0), Outlines(tile with { Y = tile.Y + 1 }, 0, 4096)];
        var seam = new LineString([new(0, 4096), new(4096, 4096)]);
        for (int side = 0; side < 2; side++)
        {
            Coordinate[] crossings = sides[side].Intersection(seam).Coordinates;
            Assert.NotEmpty(crossings);
            Assert.All(crossings, crossing => Assert.InRange(sides[1 - side].Distance(new Point(crossing)), 0, 1.5));
        }

        static Geometry Outlines(TileId id, int dx, int dy) =>
            NetTopologySuite
                .Geometries.Utilities.AffineTransformation.TranslationInstance(dx, dy)
                .Transform(
                    new GeometryFactory()
                        .BuildGeometry(
                            DecodedTile.Of(World.Value.Cut(id)).Features.Select(feature => feature.Geometry.Boundary)
                        )
                        .Union()
                );
    }

    [Theory]
    [InlineData("Antarctica", 0, -84)]
    [InlineData("Antarctica", 179.9, -85)]
    [InlineData("Antarctica", -100, -80)]
    [InlineData("Fiji", 178, -17.8)]
    [InlineData("Fiji", -179.93, -16.8)]
    [InlineData("Russia", 179.9, 67)]
    [InlineData("Russia", -179.9, 67)]
    [InlineData("Russia", 90, 65)]
    [InlineData("Canada", -100, 65)]
    [InlineData(null, 0, 67)]
    [InlineData(null, -20, -16.8)]
    [InlineData(null, 0, -60)]
    public void Countries_that_world_atlas_leaves_unsplit_are_where_they_belong(
        string? country,
        double longitude,
        double latitude
    )
    {
        foreach (int zoom in new[] { 3, 6, 22 })
        {
            (TileId tile, Point at) = DecodedTile.Locate(longitude, latitude, zoom);
            Assert.Equal(
                country,
                DecodedTile
                    .Of(World.Value.Cut(tile))
                    .AssertSound()
                    .Features.SingleOrDefault(feature => feature.Geometry.Contains(at))
                    ?.Attributes["name"]
            );
        }
    }

    [Theory]
    [InlineData("Maldives", 73.5, 1)]
    [InlineData("Malta", 14.4, 35.9)]
    [InlineData("Singapore", 103.8, 1.35)]
    public void Small_countries_show_from_zoom_2_on(string country, double longitude, double latitude)
    {
        for (int zoom = 2; zoom <= 6; zoom++)
            Assert.Contains(Cut(World.Value, longitude, latitude, zoom).Features, feature =>
                country.Equals(feature.Attributes["name"])
            );
    }

    [Theory]
    [InlineData("MULTIPOLYGON (((170 0, 180 0, 180 9, 170 9, 170 0)), ((-180 0, -170 0, -170 9, -180 9, -180 0)))", 20)]
    [InlineData("POLYGON ((170 0, 179 0, -179 0, -170 0, -170 9, -179 9, 179 9, 170 9, 170 0))", 20)]
    [InlineData("POLYGON ((170 0, 190 0, 190 9, 170 9, 170 0))", 20)]
    [InlineData("POLYGON ((350 0, 359 0, 1 0, 10 0, 10 9, 1 9, 359 9, 350 9, 350 0))", 20)]
    [InlineData("POLYGON ((-170 0, 170 0, 170 9, -170 9, -170 0))", 340)]
    [InlineData("POLYGON ((-180 0, 180 0, 180 9, -180 9, -180 0))", 360)]
    [InlineData("POLYGON ((0 0, 360 0, 360 9, 0 9, 0 0))", 360)]
    public void A_band_has_the_width_that_its_author_meant(string wkt, double degrees)
    {
        Geometry band = Assert.Single(Cut(new TileSource(TestMaps.Of(wkt).Tiles()), 0, 0, 0).Features).Geometry;
        band = band.Intersection(band.Factory.ToGeometry(new Envelope(0, 4096, 0, 4096)));
        Assert.Equal(degrees, band.Area / band.EnvelopeInternal.Height * 360 / 4096, tolerance: 0.3);
    }

    [Fact]
    public void A_line_keeps_its_direction_through_its_crossings()
    {
        DecodedTile tile = Cut(
            new TileSource(
                TestMaps
                    .Of("LINESTRING (30 10, 20 12, 10 10)", "LINESTRING (15 0, 15 20)", "LINESTRING (10 10, 20 12)")
                    .Tiles()
            ),
            0,
            0,
            0
        );
        Assert.All(tile.Features, feature => Assert.Equal(1, feature.Geometry.NumGeometries));
        Assert.Equal(
            [-1, 0, 1],
            tile.Features.Select(feature =>
                Math.Sign(feature.Geometry.Coordinates[^1].X - feature.Geometry.Coordinates[0].X)
            )
        );
    }

    [Fact]
    public void Attributes_and_ids_arrive_as_they_were()
    {
        string huge = string.Concat(
            Enumerable.Range(0, 100_000).Select(i => $"{(uint)(i * 2654435761):x}{i * 7919L * i:x}")
        );
        byte[] json = System.Text.Encoding.UTF8.GetBytes(
            $$$"""
            {"type":"Feature","id":0,"geometry":{"type":"Point","coordinates":[1,2]},"properties":
            {"code":"01067","big":9007199254740993,"less":-3,"real":0.1,"no":false,"empty":"","none":null,"nested":{"a":[1]},"huge":"{{{huge}}}"}}
            """
        );
        TileSet set = MapReader.Read(new MemoryStream(json), "map", new ReadOptions()).Tiles();
        byte[] tile = new TileSource(set).Cut(default);

        Dictionary<string, object> expected = new()
        {
            ["code"] = "01067",
            ["big"] = 9007199254740993,
            ["less"] = -3L,
            ["real"] = 0.1,
            ["no"] = false,
            ["empty"] = "",
            ["nested"] = """{"a":[1]}""",
            ["huge"] = huge,
        };
        Assert.Equal(expected, Assert.Single(DecodedTile.Of(tile).Features).Attributes);
        Assert.True(tile.AsSpan(^100).IndexOf("\b\0"u8) > 0, "The id 0 is not written.");
        Assert.Contains(set.Manifest.Warnings, warning => warning.Contains("attributes are so large"));
    }

    [Fact]
    public void Invalid_polygons_are_repaired_and_counted_and_empty_ones_skipped()
    {
        TileSet set = TestMaps
            .Of(
                "POLYGON ((0 0, 10 10, 10 0, 0 10, 0 0))",
                "POLYGON ((20 0, 30 0, 30 10, 20 10, 20 0), (40 0, 45 0, 45 5, 40 0))",
                "MULTIPOLYGON (((50 0, 60 0, 60 10, 50 0)), ((52 1, 62 1, 62 9, 52 1)))",
                "POLYGON ((70 0, 70 10, 70 10, 80 10, 80 0, 70 0), (70 0, 74 2, 72 4, 70 0))",
                "POLYGON EMPTY"
            )
            .Tiles();
        Assert.Equal(
            (4, 1, 3),
            (set.Manifest.Counts.Features, set.Manifest.Counts.Skipped, set.Manifest.Counts.Repaired)
        );
        Assert.Equal(
            [2, 2, 1, 1],
            Cut(new TileSource(set), 0, 0, 0).Features.Select(feature => feature.Geometry.NumGeometries)
        );
    }

    private static DecodedTile Cut(TileSource source, double longitude, double latitude, int zoom) =>
        DecodedTile.Of(source.Cut(DecodedTile.Locate(longitude, latitude, zoom).Tile)).AssertSound();
}
