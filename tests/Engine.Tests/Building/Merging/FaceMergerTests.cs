using NetTopologySuite.Geometries;
using TopoTiles.Engine.Building.Simplifying;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Building.Merging;

/// <summary>The rules of merging, seen through `simplify --merge-below`.</summary>
public class FaceMergerTests
{
    private static readonly string West = Rectangle(0, 0, 10, 10),
        Strip = Rectangle(10, 0, 11, 10);

    [Fact]
    public void A_small_face_goes_to_the_neighbour_with_the_longest_border_which_keeps_its_id() =>
        Assert.Equal([(1, 110), (3, 45)], Areas(Merge(20, Layer("a", West, Strip, Rectangle(11, 0, 20, 5)))));

    [Fact]
    public void A_covered_face_prefers_a_covered_neighbour_and_an_island_goes_to_the_sea() =>
        Assert.Equal([(1, 105)], Areas(Merge(20, Layer("a", West, Rectangle(10, 0, 15, 1), Rectangle(30, 0, 31, 1)))));

    [Fact]
    public void A_county_stays_in_its_state()
    {
        SourceLayer counties = Layer("counties", West, Strip, Rectangle(11, 0, 21, 5), Rectangle(11, 5, 20, 10));
        SourceLayer states = Layer("states", West, "POLYGON ((10 0, 21 0, 21 5, 20 5, 20 10, 10 10, 10 0))");
        Assert.Equal([(1, 100), (3, 50), (4, 55)], Areas(Merge(20, counties, states)));
    }

    [Fact]
    public void Slivers_of_gap_and_overlap_vanish()
    {
        SourceLayer result = Merge(5, Layer("a", West, "POLYGON ((10 0, 20 0, 20 10, 10 10, 10.2 7, 9.8 3, 10 0))"));
        Geometry[] both = [.. result.Features.Select(Polygon)];
        Assert.Equal(200, both[0].Area + both[1].Area, tolerance: 1e-9);
        Assert.Equal(200, both[0].Union(both[1]).Area, tolerance: 1e-9);
    }

    [Fact]
    public void A_face_that_holds_a_point_does_not_merge() =>
        Assert.Equal([(1, 100), (2, 10)], Areas(Merge(20, Layer("a", West, Strip), Layer("towns", "POINT (10.5 5)"))));

    [Fact]
    public void A_static_layer_loses_nothing() =>
        Assert.Equal(
            [(1, 100), (2, 10)],
            Areas(
                MapSimplifier
                    .Simplify(
                        TestMaps.Of(Layer("a", West, Strip)),
                        new SimplifyOptions
                        {
                            MergeBelow = 20,
                            Planar = true,
                            Static = ["a"],
                        }
                    )
                    .Map.Layers[0]
            )
        );

    [Fact]
    public void The_nodes_that_a_merge_frees_are_simplified_away()
    {
        SourceMap map = TestMaps.Of(West, Rectangle(10, 0, 11, 4), Rectangle(10, 4, 11, 10));
        SimplifiedMap result = MapSimplifier.Simplify(
            map,
            new SimplifyOptions
            {
                MergeBelow = 20,
                Planar = true,
                Target = SimplifyTarget.Area(0).Rule,
            }
        );
        Assert.Equal((2, 5), (result.MergedAway, result.After));
    }

    [Fact]
    public void Degenerate_maps_come_out_valid_and_lose_nothing_when_nothing_merges()
    {
        for (int seed = 0; seed < GuaranteeTests.Seeds; seed++)
        {
            List<Geometry> source = new DegenerateMaps(seed)
                .Next()
                .FindAll(geometry => geometry is IPolygonal && geometry.IsValid);
            if (source.Count == 0)
                continue;
            Assert.All(Merge(seed % 5 * 6, TestMaps.Layer("a", source)).Features.Select(Polygon), polygon =>
                Assert.True(polygon.IsValid, $"Seed {seed}: {polygon}")
            );
            Assert.Equal(
                source.Sum(polygon => polygon.Area),
                Merge(0, TestMaps.Layer("a", source)).Features.Sum(feature => Polygon(feature).Area),
                tolerance: 1e-6
            );
        }
    }

    internal static string Rectangle(int west, int south, int east, int north) =>
        $"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))";

    internal static SourceLayer Layer(string name, params string[] wkt) =>
        TestMaps.Layer(name, wkt.Select(TestMaps.Wkt));

    private static SourceLayer Merge(double below, params SourceLayer[] layers) =>
        MapSimplifier
            .Simplify(
                TestMaps.Of(layers),
                new SimplifyOptions
                {
                    MergeBelow = below,
                    Planar = true,
                    Target = SimplifyTarget.Share(1).Rule,
                }
            )
            .Map.Layers[0];

    private static IEnumerable<(int Id, double Area)> Areas(SourceLayer layer) =>
        layer.Features.Select(feature => ((int)feature.Id, Polygon(feature).Area));

    internal static Geometry Polygon(SourceFeature feature)
    {
        List<List<LinearRing>> polygons = [];
        foreach (Part part in feature.Parts)
        {
            if (part.Kind == PartKind.Shell)
                polygons.Add([]);
            polygons[^1].Add(new LinearRing([.. part.Positions.ToArray().Select(p => new Coordinate(p.X, p.Y))]));
        }

        return new MultiPolygon([.. polygons.Select(rings => new Polygon(rings[0], [.. rings.Skip(1)]))]);
    }
}
