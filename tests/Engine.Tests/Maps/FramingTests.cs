using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Maps;

public sealed class FramingTests
{
    [Theory]
    [InlineData("MULTIPOINT (178 -18, 179.9 -16, -179 -17)", 178, -179, 179.5)]
    [InlineData("MULTIPOINT (172 52, -150 60, -66 45)", 172, -66, -127)]
    [InlineData("MULTIPOINT (178 -18, -180 -17)", 178, 180, 179)]
    [InlineData("MULTIPOINT (180 -18, -178 -17)", -180, -178, -179)]
    [InlineData("MULTIPOINT (-80 0, 80 10)", -80, 80, 0)]
    [InlineData("LINESTRING (-170 0, 0 5, 170 10)", -170, 170, 0)]
    [InlineData("MULTIPOINT (-170 0, -100 0, -20 0, 50 0, 120 0, 170 9)", -170, 170, 0)]
    public void Bounds_and_centre_go_the_short_way_unless_the_map_is_of_the_world(
        string wkt,
        double west,
        double east,
        double centre
    )
    {
        var framing = Manifest.Decode(TestMaps.Of(wkt).Tiles().Manifest.Encode()).Framing;
        Assert.Equal((west, east, centre), (framing.Bounds.West, framing.Bounds.East, framing.Longitude));
        Assert.Equal(west < east ? (west, east) : (-180, 180), (framing.TileBounds.West, framing.TileBounds.East));
    }

    [Theory]
    [InlineData("POINT (6 6)")]
    [InlineData("POINT (180 90)")]
    [InlineData("POINT (-180 -90)")]
    [InlineData("LINESTRING (0 0, 0 0.0005)")]
    public void Bounds_always_have_an_area(string wkt)
    {
        Bounds bounds = TestMaps.Of(wkt).Tiles().Manifest.Bounds;
        Assert.InRange(bounds.East - bounds.West, 1e-6, 1e-3);
        Assert.InRange(bounds.North - bounds.South, 1e-6, 1e-3);
        Assert.All([bounds.West, bounds.East], longitude => Assert.InRange(longitude, -180, 180));
    }

    [Theory]
    [InlineData("LINESTRING (5 5, 5 5)")]
    [InlineData("LINESTRING (5 5, 5.000000001 5)")]
    [InlineData("POLYGON ((5 5, 5 5, 5 5, 5 5))")]
    [InlineData("POLYGON ((0 88, 9 88, 9 89, 0 88))")]
    public void A_shape_with_no_extent_is_counted_as_skipped_and_is_not_in_the_bounds(string wkt)
    {
        Manifest manifest = TestMaps.Of(wkt, "POINT (6 6)").Tiles().Manifest;
        Assert.Equal((1, 1), (manifest.Counts.Features, manifest.Counts.Skipped));
        Assert.Equal((1, 0, 0), (manifest.Layers[0].Points, manifest.Layers[0].Lines, manifest.Layers[0].Polygons));
        Assert.Contains("1 of the features had no length or no area", Assert.Single(manifest.Warnings));
        Assert.Equal(6, manifest.Bounds.West, tolerance: 1e-4);
    }

    [Fact]
    public void A_map_with_nothing_but_such_shapes_counts_them_too()
    {
        MapCounts counts = TestMaps
            .Of("LINESTRING (5 5, 5 5)", "POLYGON ((0 0, 4 0, 2 0, 0 0))")
            .Tiles()
            .Manifest.Counts;
        Assert.Equal((0, 2), (counts.Features, counts.Skipped));
    }
}
