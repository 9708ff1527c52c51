using NetTopologySuite.Geometries;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Building.Simplifying;

/// <summary>Cases like those that the papers draw. Each runs with every method, turned four ways and reversed.</summary>
public class PaperCaseTests
{
    [Fact]
    public void TopoVW_figure_5_an_empty_island_does_not_collapse() =>
        AssertCounts(["LINESTRING (0 0, 4 -1, 7 2, 5 6, 1 5, 0 0)"], 4);

    [Fact]
    public void TopoVW_figure_6_two_lines_with_the_same_ends_do_not_fall_on_each_other() =>
        AssertCounts(["LINESTRING (0 0, 3 1, 7 1, 10 0)", "LINESTRING (0 0, 3 -4, 7 -4, 10 0)"], 5);

    [Fact]
    public void TopoVW_figure_7_a_square_island_stops_at_a_triangle() =>
        AssertCounts(["POLYGON ((0 0, 2 0, 4 0, 4 4, 0 4, 0 0))"], 4);

    [Fact]
    public void TopoVW_figure_8_a_line_does_not_fall_on_a_lone_edge() =>
        AssertCounts(["LINESTRING (0 0, 10 0)", "LINESTRING (0 0, 3 2, 7 2, 10 0)"], 5);

    [Fact]
    public void TopoVW_figure_9_vertices_on_the_chord_block() =>
        AssertCounts(
            ["LINESTRING (0 0, 4 3, 8 0)", "LINESTRING (0 0, 2 0)", "LINESTRING (2 0, 4 0)", "LINESTRING (4 0, 8 0)"],
            9
        );

    [Fact]
    public void Meijers_a_blocked_vertex_is_tried_again_when_its_blocker_has_gone() =>
        AssertCounts(["LINESTRING (0 0, 5 2, 10 0)", "LINESTRING (4 -20, 5 1, 6 -20)"], 4);

    [Fact]
    public void Meijers_a_static_line_blocks_and_does_not_change()
    {
        var options = new SimplifierOptions { Constraints = [TestMaps.Wkt("LINESTRING (4 -20, 5 1, 6 -20)")] };
        Assert.Equal(
            3,
            Simplifier.Simplify([TestMaps.Wkt("LINESTRING (0 0, 5 2, 10 0)")], SimplifyTarget.Max, options)[0].NumPoints
        );
    }

    [Fact]
    public void DaSilva_figure_2_a_segment_is_not_crossed_though_its_ends_keep_their_sides()
    {
        // Plain Douglas-Peucker keeps (10 10) alone. Its first chord would then cross the segment, around whose end the second half loops.
        AssertSound(
            ["LINESTRING (0 0, 0 8, 10 10, 8 7, 2 7, 2 4, 9 5, 20 0)", "LINESTRING (4 6, 7 6)"],
            SimplifyTarget.Area(70)
        );
        AssertSound(
            ["LINESTRING (0 0, 0 8, 10 10, 8 7, 2 7, 2 4, 9 5, 20 0)", "LINESTRING (4 6, 7 6)"],
            SimplifyTarget.Max
        );
    }

    [Fact]
    public void DaSilva_figure_8_a_point_that_two_subpolylines_both_sweep_is_on_the_wrong_side()
    {
        // The two halves' errors cancel about (5 7), so a test of the whole line would accept the three vertices.
        Geometry line = TestMaps.Wkt("LINESTRING (0 0, 0 11, 14 14, 9 9, 2 9, 2 5, 12 6, 24 0)");
        var options = new SimplifierOptions
        {
            Method = SimplificationMethod.DouglasPeucker,
            Constraints = [new Point(5, 7)],
        };
        Assert.Equal(0, Exact.Winding([.. Lines.PositionsOf(line), new(14, 14)], new(5, 7)) % 2);
        Assert.True(Simplifier.Simplify([line], SimplifyTarget.Area(150), options)[0].NumPoints > 3);
        AssertSound([line.AsText(), "POINT (5 7)"], SimplifyTarget.Area(150));
    }

    [Fact]
    public void DaSilva_figure_13_a_line_does_not_come_to_cross_itself_or_its_neighbour() =>
        AssertSound(
            [
                "LINESTRING (0 0, 1 9, 6 13, 14 14, 5 10, 4 6, 13 8, 22 0)",
                "LINESTRING (6 8, 10 9, 13 10)",
                "POINT (12 2)",
            ],
            SimplifyTarget.Max
        );

    [Fact]
    public void A_line_that_winds_twice_around_a_point_is_not_taken_to_miss_it() =>
        AssertSound(
            ["LINESTRING (1 0, 1 1, -1 1, -1 -2, 3 -2, 3 3, -3 3, -3 -4, 5 -4, 5 0)", "POINT (0 0)"],
            SimplifyTarget.Max
        );

    private static void AssertCounts(string[] wkt, int positions) =>
        Assert.All(AssertSound(wkt, SimplifyTarget.Max), result =>
            Assert.Equal(positions, result.Sum(geometry => geometry.NumPoints))
        );

    private static List<Geometry[]> AssertSound(string[] wkt, SimplifyTarget target)
    {
        List<Geometry[]> results = [];
        foreach (
            (SimplificationMethod method, int variant) in Enum.GetValues<SimplificationMethod>()
                .SelectMany(method => Enumerable.Range(0, 8).Select(variant => (method, variant)))
        )
        {
            var turn = NetTopologySuite.Geometries.Utilities.AffineTransformation.RotationInstance(
                variant % 2 * (1 - (variant & 2)),
                (1 - (variant % 2)) * (1 - (variant & 2))
            );
            Geometry[] map =
            [
                .. wkt.Select(TestMaps.Wkt)
                    .Select(geometry => turn.Transform(variant < 4 ? geometry : geometry.Reverse())),
            ];
            Geometry[] result = Simplifier.Simplify(map, target, new SimplifierOptions { Method = method });
            Lines.AssertSound(
                [.. map.Select(Lines.PositionsOf)],
                [.. result.Select(Lines.PositionsOf)],
                [.. map.OfType<Point>().SelectMany(Lines.PositionsOf)]
            );
            results.Add(result);
        }

        return results;
    }
}
