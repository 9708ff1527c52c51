using NetTopologySuite.Geometries;
using Position = TopoTiles.Engine.Plane.Position;

namespace TopoTiles.Engine.Tests.Oracles;

/// <summary>Plain lines through the public API, and an exact judge of the result.</summary>
internal static class Lines
{
    public static Position[] PositionsOf(Geometry geometry) =>
        [.. geometry.Coordinates.Select(c => new Position(c.X, c.Y))];

    public static Geometry[] ToGeometries(IEnumerable<Position[]> lines) =>
        [.. lines.Select(line => new LineString([.. line.Select(p => new Coordinate(p.X, p.Y))]))];

    public static Position[][] Simplify(
        Position[][] lines,
        SimplifyTarget target,
        SimplificationMethod method,
        IEnumerable<Position>? points = null
    )
    {
        var options = new SimplifierOptions
        {
            Method = method,
            Constraints = [.. (points ?? []).Select(p => new Point(p.X, p.Y))],
        };
        return [.. Simplifier.Simplify(ToGeometries(lines), target, options).Select(PositionsOf)];
    }

    /// <summary>
    /// Fails unless only edges of the source clash, edges are the same only where the source's were, and every point has
    /// the same winding number about each path, closed by its simplified self.
    /// </summary>
    public static void AssertSound(Position[][] source, Position[][] simplified, Position[] points)
    {
        HashSet<(Position, Position)> sourceEdges = [.. source.SelectMany(Exact.Edges).Select(Undirected)];
        Dictionary<(Position, Position), HashSet<Position>> standsFor = [];
        foreach ((Position[] before, Position[] after) in source.Zip(simplified))
        {
            foreach (Position[] stretch in Stretches(before, after))
            {
                (Position a, Position b) = (stretch[0], stretch[^1]);
                Assert.NotEqual(a, b);
                if (!standsFor.TryAdd(Undirected((a, b)), [.. stretch]))
                    Assert.True(
                        standsFor[Undirected((a, b))].SetEquals(stretch),
                        $"Two lines have fallen on {a} to {b}."
                    );

                var bounds = TopoTiles.Engine.Plane.Box.Of(stretch);
                foreach (
                    Position point in points.Where(point =>
                        stretch.Length > 2 && bounds.Contains(point) && point != a && point != b
                    )
                )
                    Assert.True(
                        !Exact.On(point, a, b)
                            && !Exact.Edges(stretch).Any(edge => Exact.On(point, edge.A, edge.B))
                            && Exact.Winding(stretch, point) == 0,
                        $"{point} has changed sides."
                    );
            }
        }

        foreach (((Position, Position) first, (Position, Position) second) in Exact.Clashes(standsFor.Keys))
            Assert.True(sourceEdges.Contains(first) && sourceEdges.Contains(second), $"{first} now meets {second}.");
    }

    private static (Position, Position) Undirected((Position A, Position B) edge) =>
        (edge.A.X, edge.A.Y).CompareTo((edge.B.X, edge.B.Y)) < 0 ? edge : (edge.B, edge.A);

    /// <summary>The part of the source that each simplified edge stands for. A ring may have lost its first vertex.</summary>
    private static IEnumerable<Position[]> Stretches(Position[] before, Position[] after)
    {
        if (before.Distinct().Count() == 1)
            yield break;
        Position[] path = [.. (before[0] == after[0] ? before : before.Concat(before)).SkipWhile(p => p != after[0])];
        path = [.. path.Where((p, i) => i == 0 || p != path[i - 1])];
        for (int i = 1, start = 0; i < after.Length; i++)
        {
            int end = Array.IndexOf(path, after[i], start + 1);
            Assert.True(end > 0, $"{after[i]} is not the source's next vertex.");
            yield return path[start..((start = end) + 1)];
        }
    }
}
