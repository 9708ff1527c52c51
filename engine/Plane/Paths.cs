namespace TopoTiles.Engine.Plane;

/// <summary>
/// Many paths in one flat array. A vertex is an index into it, and an edge is named by its first vertex.
/// </summary>
/// <param name="Positions">
/// Every path's positions, one path after another. The array may have room to spare at its end.
/// </param>
/// <param name="Starts">Each path's first vertex, and then the number of vertices.</param>
internal sealed record Paths(Position[] Positions, int[] Starts)
{
    public int Count => Starts.Length - 1;

    public int VertexCount => Starts[^1];

    public ReadOnlySpan<Position> this[int path] => Positions.AsSpan(Starts[path], Length(path));

    public int Length(int path) => Starts[path + 1] - Starts[path];

    public int Last(int path) => Starts[path + 1] - 1;

    /// <summary>The distance along a path, from end to end.</summary>
    public double Distance(int path)
    {
        double sum = 0;
        int last = Last(path);
        for (int edge = Starts[path]; edge < last; edge++)
            sum += Positions[edge].DistanceTo(Positions[edge + 1]);
        return sum;
    }

    /// <summary>The path that holds <paramref name="vertex"/>.</summary>
    public int PathOf(int vertex)
    {
        int low = 0;
        int high = Count;
        while (high - low > 1)
        {
            int middle = (low + high) >>> 1;
            if (Starts[middle] <= vertex)
                low = middle;
            else
                high = middle;
        }

        return low;
    }
}
