using System.Runtime.InteropServices;

namespace TopoTiles.Engine.Plane;

/// <summary>A stretch of a row or a column.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public double Length => High - Low;

    public double Middle => (Low + High) / 2;

    /// <summary>How far a coordinate is from the nearer end. It is negative outside.</summary>
    public double RoomAt(double at) => Math.Min(at - Low, High - at);
}

/// <summary>
/// Polygons on a grid, which may touch, overlap or be invalid, and the stretches of any row or column that they cover.
/// A place is in a ring that winds around it, and in a polygon if it is in an odd number of its rings.
/// </summary>
internal sealed class Region
{
    // Two polygons that share a border may put its crossing a rounding error apart.
    private const double LeastGap = 0.01;

    private readonly List<Position> positions = [];
    private readonly List<Loop> loops = [];
    private readonly List<Crossing> crossings = [];
    private readonly List<Interval> covered = [];

    // Between sweeps, all are 0. By the first loop of a ring, and of a polygon.
    private readonly List<int> turns = [];
    private readonly List<int> ringsAround = [];
    private (int Ring, int Polygon) lastNames;

    public Box Bounds { get; private set; } = Box.Empty;

    /// <summary>Those of the ring whose bounds are largest.</summary>
    public Box BoundsOfLargest { get; private set; } = Box.Empty;

    public bool IsEmpty => loops.Count == 0;

    public Position FirstVertex => positions[0];

    /// <summary>Adds a path, and closes it. The paths of one ring, and the rings of one polygon, follow each other.</summary>
    public void Add(ReadOnlySpan<Position> path, int ring, int polygon)
    {
        var box = Box.Of(path);
        int firstOfRing = !IsEmpty && ring == lastNames.Ring ? loops[^1].Ring : loops.Count;
        int firstOfPolygon = !IsEmpty && polygon == lastNames.Polygon ? loops[^1].Polygon : loops.Count;
        if (IsEmpty || box.Width * box.Height > BoundsOfLargest.Width * BoundsOfLargest.Height)
            BoundsOfLargest = box;
        Bounds = Bounds.With(box);

        loops.Add(new Loop(box, positions.Count, path.Length, firstOfRing, firstOfPolygon));
        positions.AddRange(path);
        turns.Add(0);
        ringsAround.Add(0);
        lastNames = (ring, polygon);
    }

    public void Clear()
    {
        positions.Clear();
        loops.Clear();
        turns.Clear();
        ringsAround.Clear();
        Bounds = Box.Empty;
    }

    /// <summary>In order. They last until the next row or column is asked for.</summary>
    public ReadOnlySpan<Interval> OnRow(double y) => Sweep(y, isColumn: false);

    /// <inheritdoc cref="OnRow"/>
    public ReadOnlySpan<Interval> OnColumn(double x) => Sweep(x, isColumn: true);

    private static Position AsOnRow(Position p, bool isColumn) => isColumn ? new Position(p.Y, p.X) : p;

    private ReadOnlySpan<Interval> Sweep(double line, bool isColumn)
    {
        crossings.Clear();
        foreach (Loop loop in loops)
        {
            if (AsOnRow(loop.Bounds.Min, isColumn).Y <= line && line < AsOnRow(loop.Bounds.Max, isColumn).Y)
                AddCrossings(loop, line, isColumn);
        }

        crossings.Sort();
        covered.Clear();
        int polygonsAround = 0;
        foreach (Crossing crossing in crossings)
        {
            bool wasOutside = polygonsAround == 0;
            polygonsAround += Pass(crossing);
            if (wasOutside && polygonsAround > 0 && (covered.Count == 0 || crossing.At - covered[^1].High > LeastGap))
                covered.Add(new Interval(crossing.At, crossing.At));
            else if (!wasOutside)
                covered[^1] = covered[^1] with { High = crossing.At };
        }

        return CollectionsMarshal.AsSpan(covered);
    }

    private void AddCrossings(in Loop loop, double line, bool isColumn)
    {
        ReadOnlySpan<Position> path = CollectionsMarshal.AsSpan(positions).Slice(loop.Start, loop.Length);
        Position from = AsOnRow(path[^1], isColumn);
        foreach (Position vertex in path)
        {
            Position to = AsOnRow(vertex, isColumn);
            if ((from.Y > line) != (to.Y > line))
            {
                double at = from.Towards(to, (line - from.Y) / (to.Y - from.Y)).X;
                crossings.Add(new Crossing(at, loop.Ring, loop.Polygon, Turn: to.Y > line ? 1 : -1));
            }

            from = to;
        }
    }

    /// <summary>Returns 1 if that enters a polygon, -1 if it leaves one, and otherwise 0.</summary>
    private int Pass(Crossing crossing)
    {
        bool wasInRing = turns[crossing.Ring] != 0;
        turns[crossing.Ring] += crossing.Turn;
        if (wasInRing == (turns[crossing.Ring] != 0))
            return 0;

        ringsAround[crossing.Polygon] += wasInRing ? -1 : 1;
        return ringsAround[crossing.Polygon] % 2 == 1 ? 1 : -1;
    }

    private readonly record struct Loop(Box Bounds, int Start, int Length, int Ring, int Polygon);

    private readonly record struct Crossing(double At, int Ring, int Polygon, int Turn) : IComparable<Crossing>
    {
        public int CompareTo(Crossing other) => At.CompareTo(other.At);
    }
}
