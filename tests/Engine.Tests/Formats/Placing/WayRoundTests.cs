using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Formats.Placing;

public sealed class WayRoundTests
{
    private const string Long = "as written",
        Short = "across the antimeridian";

    [Theory]
    [InlineData("-179.9 10, 179.9 10, 179.9 30, -179.9 30, -179.9 10", Long, false)]
    [InlineData("-179.9 10, -179.9 30, 179.9 30, 179.9 10, -179.9 10", Short, true)]
    [InlineData("170 10, -170 10, -170 30, 170 30, 170 10", Short, true)]
    [InlineData("-175 10, 175 10, 170 20, 175 30, -175 30, -175 10", Long, true)]
    [InlineData("170 10, 175 10, -175 10, -170 10, -170 30, -175 30, 175 30, 170 30, 170 10", Short, false)]
    [InlineData("-100 10, 100 10, 100 30, -100 30, -100 10", Long, false)]
    [InlineData("-100 10, -100 30, 100 30, 100 10, -100 10", Long, true)]
    [InlineData("-179 -80, -179 80, 179 80, 179 -80, -179 -80", Long, true)]
    [InlineData("-179.99 10, -179.99 30, 179.99 30, 179.99 10, -179.99 10", Long, true)]
    public void A_ring_goes_by_its_validity_and_winding_and_a_doubt_is_told(string ring, string way, bool warns)
    {
        var ground = new Ground(TestMaps.Of($"POLYGON (({ring}))"), zoom: 9);
        Assert.Equal((way == Long, way == Short), (ground.Covers(0, 20), ground.Covers(179.995, 20)));
        Assert.Equal(warns ? [true] : [], ground.Manifest.Warnings.Select(warning => warning.Contains(way)));
    }

    [Fact]
    public void A_format_whose_shells_run_clockwise_is_read_the_other_way()
    {
        SourceLayer band = TestMaps.Of("POLYGON ((-179.9 10, -179.9 30, 179.9 30, 179.9 10, -179.9 10))").Layers[0];
        var ground = new Ground(TestMaps.Of(band with { ShellsRunClockwise = true }));
        Assert.True(ground.Covers(0, 20));
        Assert.Empty(ground.Manifest.Warnings);
    }

    [Fact]
    public void An_island_is_wound_like_the_rest_of_its_country()
    {
        var ground = new Ground(
            TestMaps.Of("MULTIPOLYGON (((100 0, 100 5, 110 5, 100 0)), ((178 10, 178 12, -178 12, -178 10, 178 10)))")
        );
        Assert.Equal((true, false), (ground.Covers(179, 11), ground.Covers(0, 11)));
    }

    [Theory]
    [InlineData("178 18, -178 18, -178 22, 178 22, 178 18")]
    [InlineData("178 18, 178 22, -178 22, -178 18, 178 18")]
    public void A_hole_crosses_with_its_shell(string hole)
    {
        var ground = new Ground(TestMaps.Of($"POLYGON ((170 10, -170 10, -170 30, 170 30, 170 10), ({hole}))"));
        Assert.Equal([true, false, false], [ground.Covers(175, 20), ground.Covers(179, 20), ground.Covers(0, 20)]);
    }

    [Theory]
    [InlineData("0 -70, 120 -70, -120 -70, 0 -70")]
    [InlineData("-180 -70, -60 -75, 60 -65, 180 -70, -180 -70")]
    [InlineData("-180 -70, 0 -72, 180 -70, 180 -90, -180 -90, -180 -70")]
    [InlineData("0 -70, 170 -72, -170 -68, -10 -70, 0 -70")]
    public void A_ring_round_the_globe_holds_the_nearer_pole(string ring)
    {
        var ground = new Ground(TestMaps.Of($"POLYGON (({ring}))"));
        Assert.All([-179.9, -5, 90, 179.9], longitude =>
            Assert.True(ground.Covers(longitude, -80) && !ground.Covers(longitude, -60))
        );
        Assert.Equal(0, ground.Manifest.Counts.Repaired);
    }

    [Theory]
    [InlineData("170 70, -170 70, -170 90, 170 90, 170 70")]
    [InlineData("170 70, 190 70, 190 90, 170 90, 170 70")]
    public void A_sector_that_reaches_a_pole_is_no_cap(string ring)
    {
        var ground = new Ground(TestMaps.Of($"POLYGON (({ring}))"));
        Assert.Equal([true, true, false], [ground.Covers(175, 80), ground.Covers(-175, 80), ground.Covers(0, 80)]);
        Assert.Equal(0, ground.Manifest.Counts.Repaired);
    }

    [Fact]
    public void A_valid_ring_that_crosses_many_times_needs_no_repair()
    {
        var ground = new Ground(
            TestMaps.Of("POLYGON ((170 0, 190 0, 190 5, 175 5, 175 10, 180 10, 180 12, 190 12, 190 20, 170 20, 170 0))")
        );
        Assert.Equal([true, false, true], [ground.Covers(-175, 2), ground.Covers(-175, 8), ground.Covers(-175, 15)]);
        Assert.Empty(ground.Manifest.Warnings);
    }

    [Theory]
    [InlineData("178 0, -178 5", Short, true)]
    [InlineData("150 0, 170 0, -170 5", Short, true)]
    [InlineData("170 0, 180 2, -180 2, -170 5", Short, false)]
    [InlineData("170 0, 190 5", Short, false)]
    [InlineData("140 35, -122 38", Long, true)]
    [InlineData("-180 10, 180 10", Long, false)]
    public void A_line_crosses_where_that_is_in_step_with_its_other_edges(string line, string way, bool warns)
    {
        Manifest manifest = TestMaps.Of($"LINESTRING ({line})").Tiles().Manifest;
        Assert.Equal(way == Short, manifest.Bounds.West > manifest.Bounds.East);
        Assert.Equal(warns ? [true] : [], manifest.Warnings.Select(warning => warning.Contains(way)));
    }
}
