using TopoTiles.Engine.Formats.Shapefiles;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Tests.Formats.Shapefiles;

public sealed class RingNestingTests
{
    /// <summary>A mainland and its lake.</summary>
    private const string Shore = "0 0,0 20,20 20,20 0|1 1,19 1,19 19,1 19";

    [Theory]
    [InlineData($"{Shore}|3 3,3 7,7 7,7 5,7 3|7 5,5 6,5 4", "Shell 0, Hole 1, Shell 2, Hole 3")]
    [InlineData($"{Shore}|3 3,3 9,9 9,9 3|9 6,6 9,3 6,6 3", "Shell 0, Hole 1, Shell 2, Hole 3")]
    [InlineData($"{Shore}|1 1,1 19,19 19,19 1", "Shell 0, Hole 1, Shell 2")]
    [InlineData("0 0,0 20,20 20,20 0|3 3,9 3,9 9,3 9|3 6,6 9,9 6,6 3", "Shell 0, Hole 1, Shell 2")]
    [InlineData("0 0,0 9,3 9,3 3,9 3,9 0|3 9,3 3,9 3", "Shell 0, Shell 1")]
    public void Rings_that_touch_nest_alike_from_any_vertex_and_either_way_round(string shape, string expected)
    {
        Position[][] rings = [.. shape.Split('|').Select(ring => ring.Split(',').Select(Parse).ToArray())];
        for (int turn = 0; turn < 20; turn++)
        {
            Assert.Equal(expected, Nest(rings.Select(ring => Closed(ring, turn))));
            Assert.Equal(expected, Nest(rings.Select(ring => Closed([.. Enumerable.Reverse(ring)], turn))));
        }
    }

    private static Position Parse(string pair)
    {
        double[] numbers = Array.ConvertAll(pair.Split(' '), double.Parse);
        return new(numbers[0], numbers[1]);
    }

    private static Position[] Closed(Position[] ring, int start) =>
        [.. Enumerable.Range(start, ring.Length + 1).Select(i => ring[i % ring.Length])];

    private static string Nest(IEnumerable<Position[]> rings)
    {
        List<Position> positions = [];
        List<Range> ranges = [];
        foreach (Position[] ring in rings)
        {
            ranges.Add(positions.Count..(positions.Count + ring.Length));
            positions.AddRange(ring);
        }

        var nesting = new RingNesting([.. positions], ranges);
        return string.Join(", ", nesting.InOrder().Select(each => $"{each.Kind} {each.Ring}"));
    }
}
