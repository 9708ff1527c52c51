using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Tests.Oracles;

/// <summary>A whole tile set at one threshold, put together from its chunks in the plainest way.</summary>
internal sealed class StoredMap
{
    public StoredMap(TileSet set, byte threshold)
    {
        HashSet<(TileId Cell, Position A, Position B)> seen = [];
        List<(Snapshot.Edge Edge, int[] Lines)> edges = [];
        foreach (Sheet sheet in set.Manifest.PlanAt(default, threshold).Sheets.Where(sheet => sheet.Tile == default))
        {
            foreach (Chunk chunk in sheet.Keys.Select(key => Chunk.Decode(set.Chunks[key])))
            {
                edges.AddRange(
                    EdgesOf(chunk, threshold).Where(found => seen.Add((sheet.Cell, found.Edge.A, found.Edge.B)))
                );
                Points.UnionWith(
                    Enumerable
                        .Range(chunk.Tags.Length - chunk.PointCount, chunk.PointCount)
                        .Where(point => chunk.Tags[point] > threshold)
                        .Select(point => (chunk.Features[chunk.Owners[point]].Index, chunk.Positions[point]))
                );
            }
        }

        // Two cells each have their side of a seam. Split at each other's vertices, those become the same edges.
        Position[] vertices = [.. edges.SelectMany(found => new[] { found.Edge.A, found.Edge.B }).Distinct()];
        List<Snapshot.Edge> joined = [];
        foreach (
            var sides in edges
                .SelectMany(found => Split(found.Edge, vertices), (found, piece) => (Edge: piece, found.Lines))
                .GroupBy(found => (found.Edge.A, found.Edge.B))
        )
        {
            Assert.True(
                sides.Count() <= (IsAlongAnAxis(sides.First().Edge) ? 2 : 1),
                $"Edges lie on each other: {sides.Key}."
            );
            var edge = new Snapshot.Edge(
                sides.Key.A,
                sides.Key.B,
                [.. sides.SelectMany(side => side.Edge.Left)],
                [.. sides.SelectMany(side => side.Edge.Right)]
            );
            Lines.UnionWith(sides.SelectMany(side => side.Lines));
            if (edge.IsBorder || sides.Any(side => side.Lines.Length > 0))
                joined.Add(edge);
        }

        Snapshot = new Snapshot(joined);
    }

    /// <summary>The edges that are borders or have lines along them.</summary>
    public Snapshot Snapshot { get; }

    public HashSet<(int Feature, Position At)> Points { get; } = [];

    /// <summary>The features that have any line.</summary>
    public HashSet<int> Lines { get; } = [];

    private static bool IsAlongAnAxis(Snapshot.Edge edge) => edge.A.X == edge.B.X || edge.A.Y == edge.B.Y;

    private static IEnumerable<(Snapshot.Edge Edge, int[] Lines)> EdgesOf(Chunk chunk, byte threshold)
    {
        foreach (Chunk.Piece piece in chunk.Pieces)
        {
            int[] kept =
            [
                .. Enumerable
                    .Range(piece.First, piece.Last - piece.First + 1)
                    .Where(vertex => chunk.Tags[vertex] > threshold),
            ];
            foreach ((int from, int to) in kept.Zip(kept.Skip(1)))
            {
                Chunk.Label label = chunk.Labels[chunk.Owners[from]];
                IEnumerable<Chunk.Feature> lines = chunk
                    .Lines[chunk.Owners[from]]
                    .ToArray()
                    .Select(line => chunk.Features[line.Feature]);
                yield return (
                    new Snapshot.Edge(
                        chunk.Positions[from],
                        chunk.Positions[to],
                        Cover(label.Left),
                        Cover(label.Right)
                    ),
                    [.. lines.Where(line => line.LineTag > threshold).Select(line => line.Index)]
                );
            }
        }

        int[] Cover(int face)
        {
            List<int> indices = [];
            foreach (int feature in chunk.CoverAt(face, threshold))
                indices.Add(chunk.Features[feature].Index);
            return [.. indices.Order()];
        }
    }

    /// <summary>The pieces run towards greater coordinates. Only an edge along an axis can be on a seam.</summary>
    private static IEnumerable<Snapshot.Edge> Split(Snapshot.Edge edge, Position[] vertices)
    {
        if ((edge.A.X, edge.A.Y).CompareTo((edge.B.X, edge.B.Y)) > 0)
            edge = new Snapshot.Edge(edge.B, edge.A, edge.Right, edge.Left);
        if (!IsAlongAnAxis(edge))
            return [edge];

        Position[] stops = [.. vertices.Where(p => Exact.On(p, edge.A, edge.B)).OrderBy(p => p.X + p.Y)];
        return stops.Zip(stops.Skip(1), (from, to) => new Snapshot.Edge(from, to, edge.Left, edge.Right));
    }
}
