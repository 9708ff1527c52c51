using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Tests.Building.Simplifying;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Plane;

public class OrientationTests
{
    private static readonly Position Q = new(12, 12),
        R = new(24, 24);

    private static IEnumerable<Position> KettnersGrid =>
        from x in Enumerable.Range(0, 256)
        from y in Enumerable.Range(0, 256)
        select new Position(0.5 + Math.ScaleB(x, -53), 0.5 + Math.ScaleB(y, -53));

    [Fact]
    public void It_agrees_with_big_integers_on_all_of_Kettners_grid_where_doubles_do_not()
    {
        Assert.All(KettnersGrid, p =>
        {
            int truth = Exact.BigTurn(p, Q, R);
            Assert.Equal(
                (truth, truth, -truth),
                (Orientation.Of(p, Q, R), Orientation.Of(Q, R, p), Orientation.Of(R, Q, p))
            );
        });
        Assert.InRange(KettnersGrid.Count(p => InDoubles(p, Q, R) != Exact.BigTurn(p, Q, R)), 1000, 65_536);
    }

    [Theory]
    [InlineData(-1074, -1000)]
    [InlineData(-560, -480)]
    [InlineData(-30, 40)]
    [InlineData(480, 520)]
    [InlineData(-1070, 1020)]
    public void It_is_exact_on_nearly_straight_triples_of_any_size(int leastExponent, int greatestExponent)
    {
        var random = new Random(leastExponent);
        for (int trial = 0; trial < 5000; trial++)
        {
            Position a = Any(),
                b = Any();
            double share = random.Next(5) / 4.0;
            var c = new Position((a.X * share) + (b.X * (1 - share)), (a.Y * share) + (b.Y * (1 - share)));
            Assert.Equal(Exact.BigTurn(a, b, c), Orientation.Of(a, b, c));
        }

        Position Any() => new(Number(), Number());

        double Number() =>
            Math.ScaleB(
                random.Next(2) == 0 ? random.Next(-4, 5) : random.NextDouble() - 0.5,
                random.Next(leastExponent, greatestExponent)
            );
    }

    [Theory]
    [MemberData(nameof(SimplifierTests.Methods), MemberType = typeof(SimplifierTests))]
    public void A_map_built_on_a_false_outside_comes_through_uncrossed(SimplificationMethod method)
    {
        // A line comes up from below to a tip at Q, just over the chord from p to R. Doubles put that tip under the chord.
        Position p = KettnersGrid.First(p => Exact.BigTurn(p, R, Q) > 0 && InDoubles(p, R, Q) < 0);
        Position[][] lines =
        [
            [p, new(0, 30), R],
            [new(15, 10), Q],
        ];
        Assert.True(Exact.Clash(p, R, lines[1][0], Q));

        Assert.Equal(lines, Lines.Simplify(lines, SimplifyTarget.Max, method));
    }

    private static int InDoubles(Position a, Position b, Position c) =>
        Math.Sign(((b.X - a.X) * (c.Y - a.Y)) - ((b.Y - a.Y) * (c.X - a.X)));
}
