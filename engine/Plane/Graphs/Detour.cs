using System.Runtime.CompilerServices;

namespace TopoTiles.Engine.Plane.Graphs;

/// <summary>
/// A hot pixel on an edge. The pixels of an edge form a staircase, and <c>Along</c> counts its steps.
/// </summary>
internal readonly record struct Detour(int Edge, double Along, Position Pixel) : IComparable<Detour>
{
    public int CompareTo(Detour other) =>
        Edge != other.Edge ? Edge.CompareTo(other.Edge) : Along.CompareTo(other.Along);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddIfPassed(List<Detour> detours, Position[] positions, int edge, Position pixel)
    {
        Position a = positions[edge];
        Position b = positions[edge + 1];
        var box = Box.Of(a, b);
        bool spansX = (box.MaxX >= pixel.X - 0.5) & (box.MinX < pixel.X + 0.5);
        bool spansY = (box.MaxY >= pixel.Y - 0.5) & (box.MinY < pixel.Y + 0.5);
        if (!(spansX & spansY))
            return;
        if (pixel == a.Rounded() || pixel == b.Rounded() || !LinePasses(a, b, pixel))
            return;

        double along = (Math.Sign(b.X - a.X) * pixel.X) + (Math.Sign(b.Y - a.Y) * pixel.Y);
        detours.Add(new Detour(edge, along, pixel));
    }

    /// <summary>Rounds the paths, and takes each edge by its detours.</summary>
    public static Paths Take(Paths paths, List<Detour> detours)
    {
        detours.Sort();
        var rounded = new PathsBuilder(paths.VertexCount + detours.Count);
        int next = 0;
        for (int path = 0; path < paths.Count; path++)
        {
            int last = paths.Last(path);
            for (int vertex = paths.Starts[path]; vertex <= last; vertex++)
            {
                rounded.Add(paths.Positions[vertex].Rounded());
                while (next < detours.Count && detours[next].Edge == vertex)
                {
                    rounded.Add(detours[next].Pixel);
                    next++;
                }
            }

            rounded.EndPath();
        }

        return rounded.Build();
    }

    /// <summary>
    /// Whether the line separates the pixel's two outermost corners. Only the lowest corner belongs to the pixel.
    /// </summary>
    private static bool LinePasses(Position a, Position b, Position pixel)
    {
        if (a.X == b.X || a.Y == b.Y)
            return true;

        Box square = Box.Of(pixel, pixel).Grown(0.5);
        bool yGrowsWithX = (a.X < b.X) == (a.Y < b.Y);
        if (yGrowsWithX)
        {
            int oneCorner = Orientation.Of(a, b, new Position(square.MinX, square.MaxY));
            int otherCorner = Orientation.Of(a, b, new Position(square.MaxX, square.MinY));
            return oneCorner * otherCorner < 0;
        }

        int upper = Orientation.Of(a, b, square.Max);
        return upper != 0 && upper != Orientation.Of(a, b, square.Min);
    }
}
