using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Simplifying;

/// <summary>A part of a feature, and the way from its positions to the vertices of the arcs.</summary>
/// <param name="Part">The part, as it was read.</param>
/// <param name="Graph">The arcs, or null for a part that never changes.</param>
/// <param name="Path">Its route in the graph.</param>
/// <param name="Offset">How many edges along the part that route starts.</param>
internal readonly record struct RoutedPart(Part Part, ArcSet? Graph = null, int Path = 0, int Offset = 0)
{
    public bool IsFixed => Graph is null;

    /// <summary>A tag for each position, from one for each vertex.</summary>
    public double[] Tags(double[] byVertex) =>
        IsFixed
            ? [.. Enumerable.Repeat(double.PositiveInfinity, Part.Positions.Length)]
            : Array.ConvertAll(Vertices(), vertex => byVertex[vertex]);

    /// <summary>
    /// The indices of the positions that stay, without repeats, unless those go straight up or down. A ring ends with
    /// its first again.
    /// </summary>
    public List<int> Kept(bool[] byVertex)
    {
        if (IsFixed)
            return [.. Enumerable.Range(0, Part.Positions.Length)];
        ReadOnlySpan<Position> positions = Part.Positions.Span;
        int[] vertices = Vertices();
        List<int> kept = [];
        for (int i = 0; i < vertices.Length; i++)
        {
            if (!byVertex[vertices[i]])
                continue;
            bool isRepeat = i > 0 && vertices[i] == vertices[i - 1] && Part.IsLevel(i, i - 1);
            if (!isRepeat)
                kept.Add(i);
        }

        if (!Part.IsRing)
            return kept;
        bool isClosed = positions[kept[0]] == positions[kept[^1]] && (kept[0] == 0 || Part.IsLevel(kept[0], kept[^1]));
        if (!isClosed)
            kept.Add(kept[0]);
        return kept;
    }

    private int[] Vertices()
    {
        ArcSet graph = Graph!;
        ReadOnlySpan<HalfArc> route = graph.Routes[Path];
        int edges = 0;
        foreach (HalfArc half in route)
            edges += graph.Arcs.Length(half.Arc) - 1;

        // First by distinct position, and then spread out from the back over the part's repeats.
        ReadOnlySpan<Position> positions = Part.Positions.Span;
        int[] vertices = new int[Math.Max(positions.Length, edges + 1)];
        int at = Offset;
        foreach (HalfArc half in route)
        {
            for (
                int step = 0, steps = graph.Arcs.Length(half.Arc) - 1;
                step < steps;
                step++, at = at + 1 == edges ? 0 : at + 1
            )
                vertices[at] = graph.Vertex(half, step);
        }

        vertices[edges] = Part.IsRing ? vertices[0] : graph.Vertex(route[^1].Twin, 0);
        for (
            int i = positions.Length - 1, distinct = Part.IsRing && positions[0] != positions[^1] ? edges - 1 : edges;
            i > distinct;
            i--
        )
        {
            vertices[i] = vertices[distinct];
            if (positions[i] != positions[i - 1])
                distinct--;
        }

        return vertices.Length == positions.Length ? vertices : vertices[..positions.Length];
    }
}
