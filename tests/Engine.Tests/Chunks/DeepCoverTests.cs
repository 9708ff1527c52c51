using NetTopologySuite.Geometries;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Chunks;

public class DeepCoverTests
{
    [Theory]
    [InlineData(200)]
    [InlineData(TilingOptions.DefaultCellCapacity)]
    public void In_a_nest_of_any_order_a_place_is_in_just_the_polygons_around_it(int cellCapacity)
    {
        int[] sizes = [.. Enumerable.Range(1, 150)];
        new Random(1).Shuffle(sizes);
        using TileSet set = Nest(sizes).Tiles(new TilingOptions { MaxZoom = 9, CellCapacity = cellCapacity });

        var source = new TileSource(set);
        for (int ring = 0; ring <= sizes.Length; ring += 7)
        {
            var place = DecodedTile.Locate(10 + (0.01 * (ring + 0.5)), 20, zoom: 9);
            IEnumerable<int> shown = DecodedTile
                .Of(source.Cut(place.Tile))
                .Polygons.Where(polygon => polygon.Geometry.Intersects(place.At))
                .Select(polygon => sizes[polygon.Id - 1]);
            Assert.Equal(sizes.Where(size => size > ring), shown);
        }
    }

    [Fact]
    public void Twice_as_deep_a_nest_takes_about_twice_the_room()
    {
        Assert.InRange(UnpackedBytes(1000) / UnpackedBytes(500), 1.9, 2.2);

        static double UnpackedBytes(int depth)
        {
            using TileSet set = Nest([.. Enumerable.Range(1, depth)]).Tiles(new TilingOptions { MaxZoom = 6 });
            return set.Chunks.Keys.Sum(key => Wrapping.Open(set.Chunks[key], "chunk").Length);
        }
    }

    private static SourceMap Nest(int[] sizes) =>
        TestMaps.Of(TestMaps.Layer("nest", sizes.Select(size => new Point(10, 20).Buffer(0.01 * size, 1))));
}
