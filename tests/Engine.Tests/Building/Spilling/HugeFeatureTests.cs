using NetTopologySuite.Geometries;
using TopoTiles.Engine.Building.Spilling;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Building.Spilling;

public class HugeFeatureTests
{
    private const int Vertices = (2 * BatchSlicer.PositionsPerSlice) + 1000;

    [Theory]
    [InlineData(50_000)]
    [InlineData(TilingOptions.DefaultCellCapacity)]
    [Trait("Speed", "Slow")]
    public void A_ring_and_a_line_of_several_slices_are_each_one_whole_feature(int cellCapacity)
    {
        var ring = new Polygon(new LinearRing([.. Circle(radius: 1), Circle(radius: 1).First()]));
        var line = new LineString([.. Circle(radius: 1.5).SkipLast(Vertices / 10)]);
        using TileSet set = TestMaps
            .Of(TestMaps.Layer("map", [ring, line]))
            .Tiles(new TilingOptions { MaxZoom = 6, CellCapacity = cellCapacity });

        Assert.Empty(set.Manifest.Warnings);
        Assert.Equal(2, set.Manifest.Counts.Features);
        DecodedTile tile = DecodedTile.Of(new TileSource(set).Cut(new(4, 8, 7))).AssertSound();
        const double UnitsPerDegree = 16 * 4096 / 360.0;
        Assert.All(tile.Features, feature => Assert.Equal(1, feature.Geometry.NumGeometries));
        Assert.Equal(Math.PI, tile.Features[0].Geometry.Area / Math.Pow(UnitsPerDegree, 2), tolerance: 0.04);
        Assert.Equal(0.9 * Math.Tau * 1.5, tile.Features[1].Geometry.Length / UnitsPerDegree, tolerance: 0.06);
    }

    private static IEnumerable<Coordinate> Circle(double radius) =>
        Enumerable
            .Range(0, Vertices)
            .Select(i => Math.SinCos(Math.Tau * i / Vertices))
            .Select(angle => new Coordinate(5 + (radius * angle.Cos), 3 + (radius * angle.Sin)));
}
