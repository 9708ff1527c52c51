using NetTopologySuite.Geometries;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Serving.Tiles;

public class WrappedBufferTests
{
    private const string SplitIsland =
        "MULTIPOLYGON (((170 -20, 180 -20, 180 -5, 170 -5, 170 -20)), ((-180 -20, -170 -20, -170 -5, -180 -5, -180 -20)))";

    [Theory]
    [InlineData(179.95, 0, -9)]
    [InlineData(-179.95, 15, 4105)]
    public void A_point_shows_in_the_buffer_of_the_tile_beyond_the_antimeridian(double longitude, int column, double x)
    {
        var source = new TileSource(TestMaps.Of($"POINT ({longitude} -16.5)").Tiles());
        var tile = new TileId(4, column, 8);
        Assert.Equal(x, Assert.Single(DecodedTile.Of(source.Cut(tile)).Features).Geometry.Coordinate.X);
        Assert.True(source.Reaches(tile));
    }

    [Theory]
    [InlineData(-179.99, 8, 10_000)]
    [InlineData(179.99, 8, 10_000)]
    [InlineData(179.99, 22, 10_000)]
    [InlineData(-179.99, 8, 10)]
    public void A_polygon_that_was_split_there_has_no_border_there(double longitude, int zoom, int chunkCapacity)
    {
        var source = new TileSource(
            TestMaps.Of(SplitIsland).Tiles(new TilingOptions { ChunkCapacity = chunkCapacity })
        );
        TileId tile = DecodedTile.Locate(longitude, -12, zoom).Tile with { X = longitude < 0 ? 0 : (1 << zoom) - 1 };
        Geometry filled = Assert.Single(DecodedTile.Of(source.Cut(tile)).AssertSound().Features).Geometry;
        Assert.Equal((4224.0 * 4224, 5), (filled.Area, filled.NumPoints));
    }

    [Fact]
    public void A_line_runs_on_into_the_buffer()
    {
        var source = new TileSource(TestMaps.Of("LINESTRING (170 30, 190 30)").Tiles());
        Geometry line = Assert.Single(DecodedTile.Of(source.Cut(new TileId(1, 1, 0))).Features).Geometry;
        Assert.Equal((1, 4160), (line.NumGeometries, line.Coordinates[^1].X));
    }

    [Fact]
    public void The_world_tile_wraps_on_both_sides()
    {
        TileSet set = TestMaps.Of(SplitIsland, "LINESTRING (170 30, 190 30)").Tiles();
        DecodedTile tile = DecodedTile.Of(new TileSource(set).Cut(default)).AssertSound();
        Assert.Equal(2, tile.Features[0].Geometry.NumGeometries);
        Assert.All(tile.Features.Select(feature => feature.Geometry.EnvelopeInternal), box =>
            Assert.Equal((-64, 4160), (box.MinX, box.MaxX))
        );
    }
}
