using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using TopoTiles.Engine.Building.Simplifying;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;
using static TopoTiles.Engine.Tests.Building.Merging.FaceMergerTests;

namespace TopoTiles.Engine.Tests.Building.Merging;

/// <summary>Where a thin face goes with <c>merge=split</c>. The guarantee's own tests run with it too.</summary>
public class SplitTests
{
    private static readonly string West = Rectangle(0, 0, 10, 10);
    private static readonly string Road = Rectangle(10, 0, 11, 10);
    private static readonly string East = Rectangle(11, 0, 21, 10);

    [Fact]
    public void A_road_goes_half_to_each_parcel() => AssertAreas([105, 105], Split(20, Layer("a", West, East, Road)));

    [Fact]
    public void A_road_of_another_layer_does_too() =>
        AssertAreas([105, 105], Split(20, Layer("parcels", West, East), Layer("roads", Road)));

    [Fact]
    public void A_straight_road_leaves_a_straight_border() =>
        Assert.Equal(
            [10.5, 10.5],
            Split(20, Layer("a", West, East, Road))[0].Coordinates.Where(at => at.X > 10).Select(at => at.X),
            (a, b) => Math.Abs(a - b) < 0.05
        );

    [Fact]
    public void Each_parcel_takes_the_stretch_in_front_of_it() =>
        AssertAreas(
            [105, 31.5, 73.5],
            Split(20, Layer("a", West, Rectangle(11, 0, 21, 3), Rectangle(11, 3, 21, 10), Road))
        );

    [Fact]
    public void Parcels_that_are_narrower_than_the_road_get_their_shares()
    {
        string[] parcels = [.. Enumerable.Range(0, 10).Select(y => Rectangle(12, y, 62, y + 1))];
        AssertAreas(
            [110, .. Enumerable.Repeat(51.0, 10)],
            Split(30, Layer("a", [West, .. parcels, Rectangle(10, 0, 12, 10)])),
            tolerance: 0.6
        );
    }

    [Fact]
    public void A_thin_gap_and_a_thin_overlap_are_shared_too()
    {
        string around = "POLYGON ((-10 -10, 30 -10, 30 20, -10 20, -10 -10), (0 0, 21 0, 21 10, 0 10, 0 0))";
        AssertAreas([105, 105, 990], Split(20, Layer("a", West, East, around)));
        AssertAreas([105, 105], Split(20, Layer("a", Rectangle(0, 0, 11, 10), Rectangle(10, 0, 21, 10))));
    }

    [Fact]
    public void A_moat_goes_half_to_the_castle()
    {
        Geometry castle = new Point(0, 0).Buffer(10);
        Geometry both = new Point(0, 0).Buffer(11);
        Geometry moat = both.Difference(castle);
        Geometry fields = TestMaps.Wkt(Rectangle(-20, -20, 20, 20)).Difference(both);
        AssertAreas(
            [castle.Area + (moat.Area / 2), fields.Area + (moat.Area / 2)],
            Split(100, TestMaps.Layer("a", [castle, fields, moat])),
            tolerance: moat.Area / 20
        );
    }

    [Fact]
    public void A_winding_river_goes_about_half_to_each_bank()
    {
        Geometry[] source = RiverAndBanks(bend: 12);
        double half = source[2].Area / 2;
        AssertAreas(
            [source[0].Area + half, source[1].Area + half],
            Split(3 * half, TestMaps.Layer("a", source)),
            tolerance: half / 20
        );
    }

    [Fact]
    public void A_county_stays_in_its_state() =>
        AssertAreas(
            [100, 110, 100, 110],
            Split(20, Layer("counties", West, Road, East), Layer("states", West, Rectangle(10, 0, 21, 10)))
        );

    [Theory]
    [InlineData("LINESTRING (5 5, 15 5)", 110)]
    [InlineData("POINT (10.2 5)", 100)]
    public void A_line_across_it_makes_it_go_whole_and_a_point_keeps_it(string other, double most) =>
        Assert.Equal(most, Split(20, Layer("a", West, East, Road), Layer("b", other)).Max(shape => shape.Area));

    [Fact]
    public void A_compact_face_goes_whole_and_a_large_one_stays()
    {
        AssertAreas([104, 50], Split(20, Layer("a", West, Rectangle(10, 0, 12, 2), Rectangle(12, 1, 22, 6))));
        AssertAreas([100, 100, 10], Split(9, Layer("a", West, East, Road)));
    }

    [Fact]
    public void Degenerate_maps_come_out_valid_with_no_new_overlap()
    {
        for (int seed = 0; seed < GuaranteeTests.Seeds; seed++)
        {
            List<Geometry> source = new DegenerateMaps(seed)
                .Next(hasRoad: true)
                .FindAll(geometry => geometry is IPolygonal && geometry.IsValid);
            Geometry[] result = Split(seed % 5 * 20, TestMaps.Layer("a", source));
            Assert.All(result, polygon => Assert.True(polygon.IsValid, $"Seed {seed}: {polygon}"));

            // Alone, the parcels and the road overlap nowhere.
            Geometry[] parcels = Split(70, TestMaps.Layer("a", source.TakeLast(4)));
            Assert.Equal(parcels.Sum(parcel => parcel.Area), OverlayNGRobust.Union(parcels).Area, tolerance: 1e-6);
        }
    }

    [Theory]
    [InlineData(TilingOptions.DefaultCellCapacity)]
    [InlineData(40)]
    public void In_tiles_a_river_goes_about_half_to_each_bank_and_leaves_no_gap(int cellCapacity)
    {
        // The river has 126 square units of the lattice, and the zoom's threshold is 215. A bend with less area than
        // that would be simplified away, and hide who got what.
        const int Zoom = 13;
        const double Step = 2048;
        Geometry[] source = RiverAndBanks(bend: 0.1);
        var options = new TilingOptions
        {
            Merge = MergeRule.Split,
            Tolerance = 30,
            MaxZoom = 18,
            CellCapacity = cellCapacity,
        };
        using TileSet set = TestMaps
            .Of(TestMaps.Layer("a", source, TestMaps.OnGrid((1 << 30) + 200_000, (1 << 30) + 200_000, Step)))
            .Tiles(options);
        Assert.Equal(cellCapacity == 40, set.Manifest.Tree.Descendants().Count() > 10);

        var tile = new TileId(Zoom, 1 << (Zoom - 2), 1 << (Zoom - 2));
        TilePlan plan = set.Manifest.PlanAt(tile, set.Manifest.Thresholds[Zoom]);
        DecodedTile decoded = DecodedTile.Of(new TileSource(set).CutAsPlanned(plan)).AssertSound();
        Assert.Equal([1UL, 2UL], decoded.Features.Select(feature => feature.Id));

        double scale = Math.Pow(TileId.UnitAt(Zoom) / Step, 2);
        Geometry[] banks = [.. decoded.Features.Select(feature => feature.Geometry)];
        double half = source[2].Area / 2;
        Assert.Equal(source[0].Area + half, banks[0].Area * scale, tolerance: half / 4);
        Assert.Equal(source[1].Area + half, banks[1].Area * scale, tolerance: half / 4);
        Polygon union = Assert.IsType<Polygon>(banks[0].Union(banks[1]));
        Assert.Equal((0, banks[0].Area + banks[1].Area), (union.NumInteriorRings, union.Area));
    }

    /// <summary>The south bank, the north bank and the river.</summary>
    private static Geometry[] RiverAndBanks(double bend)
    {
        Coordinate[] south =
        [
            .. Enumerable.Range(0, 64).Select(x => new Coordinate(x, 30 + (bend * Math.Sin(x * Math.PI / 31.5)))),
        ];
        Coordinate[] north = [.. south.Select(at => new Coordinate(at.X, at.Y + 2))];
        return
        [
            Ring([.. south, new(63, 0), new(0, 0)]),
            Ring([.. north, new(63, 64), new(0, 64)]),
            Ring([.. south, .. north.Reverse()]),
        ];

        static Polygon Ring(Coordinate[] path) => new(new LinearRing([.. path, path[0]]));
    }

    private static Geometry[] Split(double below, params SourceLayer[] layers)
    {
        var options = new SimplifyOptions
        {
            MergeBelow = below,
            Merge = MergeRule.Split,
            Planar = true,
            Target = SimplifyTarget.Share(1).Rule,
        };
        IEnumerable<SourceFeature> features = MapSimplifier
            .Simplify(TestMaps.Of(layers), options)
            .Map.Layers.SelectMany(layer => layer.Features);
        return [.. features.Where(feature => feature.Parts[0].IsRing).Select(Polygon)];
    }

    /// <summary>Each is near its share, and together they lose nothing.</summary>
    private static void AssertAreas(double[] expected, Geometry[] shapes, double tolerance = 0.4)
    {
        Assert.Equal(expected, shapes.Select(shape => shape.Area), (a, b) => Math.Abs(a - b) <= tolerance);
        Assert.Equal(expected.Sum(), shapes.Sum(shape => shape.Area), tolerance: 1e-6);
        Assert.All(shapes, shape => Assert.True(shape.IsValid));
    }
}
