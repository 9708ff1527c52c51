using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using static TopoTiles.Engine.Tests.Building.Shaping.Shaped;

namespace TopoTiles.Engine.Tests.Building.Shaping;

/// <summary>Crowds that lie in one tile of zoom 7, and are far over the budget there.</summary>
public sealed class PriorityTests
{
    private const int Across = 60;
    private const double Step = 1.0 / Across;

    [Theory]
    [InlineData(TilingOptions.DefaultCellCapacity)]
    [InlineData(300)]
    public void Of_two_points_that_compete_the_lesser_never_outlives_the_greater(int cellCapacity)
    {
        // Each pair is at one place, and its greater is a hair above the other, though far below other pairs'.
        string[] pairs =
        [
            .. from place in Lattice()
            from turn in Enumerable.Range(0, 2)
            let rank = (place.Index + turn) % 2
            select PointAt(
                place.X,
                place.Y,
                $"\"pair\": {place.Index}, \"rank\": {(1L << 40) + (2 * place.Index) + rank}"
            ),
        ];
        using TileSet set = Thinned(pairs, cellCapacity, ("priority", "rank"));

        for (int zoom = 0; zoom <= 10; zoom++)
        {
            HashSet<long> ranks =
            [
                .. set.TileAt(zoom, 20.5, 20.5).Features.Select(point => (long)point.Attributes["rank"]),
            ];
            Assert.NotEmpty(ranks);
            Assert.All(ranks, rank => Assert.Contains(rank | 1, ranks));
            if (zoom <= 7)
                Assert.Contains((1L << 40) + pairs.Length - 1, ranks);
        }
    }

    [Theory]
    [InlineData("LineString")]
    [InlineData("Polygon")]
    public void In_a_crowd_small_shapes_of_great_priority_outlast_large_ones(string type)
    {
        string[] shapes = [.. Lattice().Select(place => Shape(place.X, place.Y, isGreat: place.Index % 37 == 0))];
        int great = Lattice().Count(place => place.Index % 37 == 0);
        using TileSet plain = Thinned(shapes, TilingOptions.DefaultCellCapacity);
        using TileSet ranked = Thinned(shapes, TilingOptions.DefaultCellCapacity, ("priority", """["get", "great"]"""));

        Assert.InRange(GreatIn(plain), 0, great / 2);
        Assert.Equal(great, GreatIn(ranked));
        Assert.InRange(ranked.TileAt(7).Features.Count, great, shapes.Length / 2);

        static int GreatIn(TileSet set) => set.TileAt(7).Features.Count(shape => (long)shape.Attributes["great"] == 1);

        string Shape(double x, double y, bool isGreat)
        {
            double side = Step * (isGreat ? 0.3 : 0.5 + (x * y * 1000 % 0.4));
            string properties = $"\"great\": {(isGreat ? 1 : 0)}";
            return type == "Polygon"
                ? Square(properties, x, y, side)
                : Feature(properties, type, $"[[{x},{y}],[{x + side},{y}]]");
        }
    }

    [Fact]
    public void It_is_in_no_tile_and_a_failure_is_a_warning()
    {
        string[] points = [Point("\"gone\": null, \"rank\": 3, \"name\": \"a\""), Point("\"name\": \"b\"")];
        using TileSet set = Build([("map", points), ("other", [Point("")])], ("priority", "rank"), ("exclude", "rank"));

        Assert.Equal(["map 1 name=a", "map 2 name=b", "other 1"], set.Listed(0));
        Assert.Contains(
            "1 of the features of \"map\", which get the lowest priority",
            Assert.Single(set.Manifest.Warnings)
        );
    }

    private static IEnumerable<(int Index, double X, double Y)> Lattice() =>
        Enumerable
            .Range(0, Across * Across)
            .Select(index => (index, 20 + (index % Across * Step), 20 + (index / Across * Step)));

    private static TileSet Thinned(string[] features, int cellCapacity, params (string, string)[] flags) =>
        Build([("map", features)], tiling => tiling with { MaxTileBytes = 5000, CellCapacity = cellCapacity }, flags);
}
