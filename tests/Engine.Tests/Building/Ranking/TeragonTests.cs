using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Building.Ranking;

/// <summary>Visvalingam's test of an implementation: the quadratic Koch island must keep its symmetry.</summary>
public class TeragonTests
{
    [Theory]
    [InlineData(1, 4)]
    [InlineData(2, 4)]
    [InlineData(3, 8)]
    public void The_island_is_symmetric_at_every_threshold(int order, int fewest)
    {
        List<Position[]> stages = [.. Stages(order).TakeWhile(stage => stage.Length >= fewest)];
        Assert.Equal(fewest, stages[^1].Length);
        Assert.All(stages, stage =>
            Assert.True(
                stage.ToHashSet().SetEquals(stage.Select(p => QuarterTurn(p, order))),
                $"{stage.Length} vertices are not symmetric."
            )
        );
        if (fewest == 4)
            Assert.Equal(Island(order).Where((_, i) => i % (1 << (3 * order)) == 0).SkipLast(1), stages[^1]);
    }

    [Fact]
    public void Order_1_passes_through_28_and_12_and_4_vertices() =>
        Assert.Equal([28, 12, 4], Stages(1).Select(stage => stage.Length).Take(3));

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Douglas_Peucker_treats_the_four_sides_alike(int order)
    {
        int edges = 1 << (3 * order);
        IEnumerable<Position[]> sides = Enumerable
            .Range(0, 4)
            .Select(side => Island(order)[(side * edges)..(((side + 1) * edges) + 1)]);
        double[][] tags = Simplifier.Rank(
            Lines.ToGeometries(sides),
            new SimplifierOptions { Method = SimplificationMethod.DouglasPeucker }
        );
        Assert.All(tags, side => Assert.Equal(tags[0], side));
    }

    private static IEnumerable<Position[]> Stages(int order)
    {
        Position[] island = Island(order);
        double[] tags = Simplifier.Rank(Lines.ToGeometries([island]))[0];
        return tags.Where(double.IsFinite)
            .Distinct()
            .Order()
            .Select(threshold => island.Where((_, i) => tags[i] > threshold).SkipLast(1).ToArray());
    }

    /// <summary>The island grows from the square with corners (0, 0) and (side, -side).</summary>
    private static Position QuarterTurn(Position p, int order) => new((1 << (2 * order)) + p.Y, -p.X);

    private static Position[] Island(int order)
    {
        string moves = Enumerable
            .Range(0, order)
            .Aggregate("F-F-F-F", (text, _) => text.Replace("F", "F-F+F+FF-F-F+F"));
        List<Position> ring = [new(0, 0)];
        (int dx, int dy) = (1, 0);
        foreach (char move in moves)
        {
            if (move == 'F')
                ring.Add(new Position(ring[^1].X + dx, ring[^1].Y + dy));
            else
                (dx, dy) = move == '+' ? (-dy, dx) : (dy, -dx);
        }

        return [.. ring];
    }
}
