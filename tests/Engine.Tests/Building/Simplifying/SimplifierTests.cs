using NetTopologySuite.Geometries;
using TopoTiles.Engine.Building.Simplifying;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Tests.Oracles;
using Position = TopoTiles.Engine.Plane.Position;

namespace TopoTiles.Engine.Tests.Building.Simplifying;

public class SimplifierTests
{
    public static TheoryData<SimplificationMethod> Methods => [.. Enum.GetValues<SimplificationMethod>()];

    [Theory]
    [MemberData(nameof(Methods))]
    [Trait("Speed", "Slow")]
    public void Degenerate_maps_are_sound_at_every_stop(SimplificationMethod method)
    {
        for (int seed = 0; seed < GuaranteeTests.Seeds; seed++)
        {
            List<Geometry> map = new DegenerateMaps(seed).Next();
            var options = new SimplifierOptions { Method = method };
            IEnumerable<double> tags = Simplifier
                .Rank(map, method == SimplificationMethod.Grid ? null : options)
                .SelectMany(tags => tags)
                .Where(double.IsFinite)
                .Distinct();
            IEnumerable<SimplifyTarget> shares = Enumerable
                .Range(0, 6)
                .SelectMany(fifths =>
                    new[] { SimplifyTarget.Share(fifths / 5.0), SimplifyTarget.SharePerLine(fifths / 5.0) }
                );
            foreach (SimplifyTarget target in tags.Select(SimplifyTarget.Area).Concat(shares))
            {
                Geometry[] simplified = Simplifier.Simplify(map, target, options);
                Lines.AssertSound(
                    PathsOf(map),
                    PathsOf(simplified),
                    [.. map.OfType<Point>().SelectMany(Lines.PositionsOf)]
                );
                Assert.All(map.Zip(simplified), pair =>
                    Assert.True(!pair.First.IsValid || pair.Second.IsValid, $"Seed {seed}: {pair.Second} is not valid.")
                );
            }
        }
    }

    [Fact]
    public void The_judge_notices_a_crossing_a_doubled_edge_and_a_point_that_changes_sides()
    {
        Position[] bend = [new(0, 0), new(5, 5), new(10, 0)],
            chord = [new(0, 0), new(10, 0)],
            spur = [new(5, -1), new(5, 1)];
        Assert.ThrowsAny<Xunit.Sdk.XunitException>(() => Lines.AssertSound([bend, spur], [chord, spur], []));
        Assert.ThrowsAny<Xunit.Sdk.XunitException>(() => Lines.AssertSound([bend, chord], [chord, chord], []));
        Assert.ThrowsAny<Xunit.Sdk.XunitException>(() => Lines.AssertSound([bend], [chord], [new(5, 1)]));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_share_is_met_even_where_all_tags_are_equal(SimplificationMethod method)
    {
        Position[] stairs = [.. Enumerable.Range(0, 1000).Select(i => new Position((i + 1) / 2, i / 2))];
        Assert.Equal(400, Lines.Simplify([stairs], SimplifyTarget.Share(0.4), method)[0].Length);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_share_per_line_thins_a_faint_line_no_more_than_a_bold_one(SimplificationMethod method)
    {
        Position[][] lines = [Wave(100, 0.001, 0), Wave(200, 1, 10)];
        Assert.Equal(
            [20, 40],
            Lines.Simplify(lines, SimplifyTarget.SharePerLine(0.2), method).Select(line => line.Length)
        );
    }

    [Fact]
    public void A_share_of_all_takes_the_faint_line_first() =>
        Assert.Equal(
            [2, 58],
            Lines
                .Simplify([Wave(100, 0.0001, 0), Wave(200, 1, 10)], SimplifyTarget.Share(0.2), default)
                .Select(line => line.Length)
        );

    [Fact]
    public void It_says_when_topology_stops_it_short_of_the_share()
    {
        SourceMap triangles = TestMaps.Of("POLYGON ((0 0, 2 0, 4 0, 0 4, 0 0))", "POLYGON ((9 0, 12 0, 9 4, 9 0))");
        SimplifiedMap result = MapSimplifier.Simplify(
            triangles,
            new SimplifyOptions { Target = SimplifyTarget.Share(0.5).Rule }
        );
        Assert.Equal((9, 8, 4), (result.Before, result.After, result.StoppedShortOf));
    }

    [Fact]
    public void Weighting_drops_a_sharp_spike_before_a_gentle_bend_of_less_area()
    {
        Position[][] lines =
        [
            [new(0, 0), new(1, 10), new(2, 0)],
            [new(10, 0), new(18, 1), new(26, 0)],
        ];
        Assert.Equal(
            [3, 2],
            Lines
                .Simplify(lines, SimplifyTarget.Share(5 / 6.0), SimplificationMethod.Visvalingam)
                .Select(line => line.Length)
        );
        Assert.Equal(
            [2, 3],
            Lines
                .Simplify(lines, SimplifyTarget.Share(5 / 6.0), SimplificationMethod.Weighted)
                .Select(line => line.Length)
        );
    }

    [Fact]
    public void Geographic_tags_are_square_metres_on_the_ground()
    {
        double[][] tags = Simplifier.Rank(
            [TestMaps.Wkt("LINESTRING (0 59.99, 0.01 60, 0.02 59.99)")],
            new SimplifierOptions { IsGeographic = true }
        );
        Assert.Equal(1112 * 556, tags[0][1], tolerance: 100);
    }

    [Fact]
    public void What_stays_keeps_its_type_its_z_and_its_user_data()
    {
        Geometry source = TestMaps.Wkt(
            "GEOMETRYCOLLECTION Z (POINT EMPTY, MULTILINESTRING Z ((0 0 7, 1 0 8, 1 0 8, 2 0 9)), POINT Z (5 5 1))"
        );
        (source.SRID, source.UserData) = (2154, "mine");
        Geometry result = Assert.Single(Simplifier.Simplify([source], SimplifyTarget.Max));
        Assert.True(
            TestMaps
                .Wkt("GEOMETRYCOLLECTION (POINT EMPTY, MULTILINESTRING ((0 0, 2 0)), POINT (5 5))")
                .EqualsExact(result)
        );
        Assert.Equal([7, 9, 1], result.Coordinates.Select(c => c.Z));
        Assert.Equal((2154, "mine"), (result.SRID, result.UserData));
    }

    [Fact]
    public void Tags_follow_the_coordinates_through_repeats_and_around_rings()
    {
        double[][] tags = Simplifier.Rank([
            TestMaps.Wkt("POLYGON ((2 -1, 2 -1, 4 0, 4 4, 0 4, 0 0, 0 0, 2 -1))"),
            TestMaps.Wkt("LINESTRING (4 4, 9 9)"),
        ]);
        Assert.Equal(
            [
                2,
                2,
                double.PositiveInfinity,
                double.PositiveInfinity,
                8,
                double.PositiveInfinity,
                double.PositiveInfinity,
                2,
            ],
            tags[0]
        );
    }

    [Fact]
    public void Bad_input_is_refused_with_its_cause()
    {
        Assert.Contains(
            "not finite",
            Assert.Throws<MapException>(() => Simplifier.Rank([new Point(double.PositiveInfinity, 0)])).Message
        );
        Assert.Contains(
            "no tags",
            Assert
                .Throws<MapException>(() =>
                    Simplifier.Rank([], new SimplifierOptions { Method = SimplificationMethod.Grid })
                )
                .Message
        );
        Assert.Throws<ArgumentOutOfRangeException>(() => SimplifyTarget.Share(10));
        Assert.Throws<ArgumentOutOfRangeException>(() => SimplifyTarget.Area(double.NaN));
        Assert.Empty(Simplifier.Simplify([], SimplifyTarget.Share(0.5)));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Coordinates_whose_products_overflow_or_vanish_are_still_simplified_soundly(SimplificationMethod method)
    {
        foreach ((int seed, int exponent) in Enumerable.Range(0, 20).Select(seed => (seed, seed % 2 == 0 ? 700 : -700)))
        {
            Position[][] lines =
            [
                .. PathsOf(new DegenerateMaps(seed).Next())
                    .Select(path =>
                        Array.ConvertAll(path, p => new Position(
                            Math.ScaleB(p.X, exponent),
                            Math.ScaleB(p.Y, exponent)
                        ))
                    ),
            ];
            Lines.AssertSound(lines, Lines.Simplify(lines, SimplifyTarget.Max, method), []);
        }
    }

    [Fact]
    public void The_example_in_the_manual_runs()
    {
        Geometry[] counties =

            [
                TestMaps.Wkt("POLYGON ((0 0, 4 0, 5 2, 4.1 3, 4 4, 0 4, 0 0))"),
                TestMaps.Wkt("POLYGON ((4 0, 8 0, 8 4, 4 4, 4.1 3, 5 2, 4 0))"),
            ],
            towns = [new Point(4.5, 2)];

        Geometry[] simplified = Simplifier.Simplify(
            counties,
            SimplifyTarget.Share(0.1),
            new SimplifierOptions { Constraints = towns }
        );
        double[][] tags = Simplifier.Rank(
            counties,
            new SimplifierOptions { Method = SimplificationMethod.DouglasPeucker }
        );

        Assert.True(simplified[0].Contains(towns[0]) && simplified[0].Touches(simplified[1]));
        Assert.Equal(tags[0][2], tags[1][5]);
    }

    private static Position[] Wave(int count, double height, double y) =>
        [.. Enumerable.Range(0, count).Select(i => new Position(i, y + (height * Math.Sin(i * i))))];

    private static Position[][] PathsOf(IEnumerable<Geometry> map) =>
        [
            .. map.SelectMany(NtsGeometries.PartsOf)
                .Where(part => part.Kind != PartKind.Points)
                .Select(part => part.Positions.ToArray()),
        ];
}
