using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy;

/// <summary>
/// A place on the globe unrolled, where copies of the map lie side by side. The turns are kept apart from the
/// longitude, so that a vertex has the same bits in every path that shares it.
/// </summary>
/// <param name="At">Its longitude is at least -180, and under 180.</param>
/// <param name="Turns">The copy of the map that it is on, counted eastwards.</param>
internal readonly record struct UnrolledVertex(Position At, int Turns)
{
    /// <summary>In degrees. A longitude that is beyond 180 by no more than this was meant to be 180.</summary>
    private const double Overhang = 1e-6;

    public bool IsOnAntimeridian => At.X == -Globe.HalfTurn;

    public static UnrolledVertex Of(Position place, int turns)
    {
        if (Math.Abs(place.X) is > Globe.HalfTurn and <= Globe.HalfTurn + Overhang)
            place = place with { X = Math.CopySign(Globe.HalfTurn, place.X) };

        Position wrapped = Globe.Wrap(place);
        if (wrapped.X == Globe.HalfTurn)
            wrapped = wrapped with { X = -Globe.HalfTurn };
        return new(wrapped, turns + (int)Math.Round((place.X - wrapped.X) / Globe.Turn));
    }

    /// <summary>Its position as seen from one copy of the map.</summary>
    public Position From(int copy) => At with { X = At.X + (Globe.Turn * (Turns - copy)) };

    public UnrolledVertex Turned(int turns) => this with { Turns = Turns + turns };
}

/// <summary>
/// A path whose every edge has a known way round the globe. It has a vertex wherever it meets the antimeridian.
/// </summary>
internal sealed class UnrolledPath
{
    private readonly List<UnrolledVertex> vertices = [];

    private UnrolledPath() { }

    public IReadOnlyList<UnrolledVertex> Vertices => vertices;

    /// <summary>How often a ring goes round the globe, eastwards. If it does at all, it holds a pole.</summary>
    public int Turns => vertices[^1].Turns - vertices[0].Turns;

    /// <summary>The latitude of the pole on the smaller side of a ring that goes round the globe.</summary>
    public double NearerPole
    {
        get
        {
            double northOfEquator = 0;
            for (int i = 1; i < vertices.Count; i++)
            {
                Position a = vertices[i - 1].From(0),
                    b = vertices[i].From(0);
                northOfEquator += (b.X - a.X) * Math.Sin(double.DegreesToRadians((a.Y + b.Y) / 2));
            }

            return northOfEquator * Turns > 0 ? Globe.Pole : -Globe.Pole;
        }
    }

    /// <param name="path">In degrees. A ring ends with its first position.</param>
    /// <param name="goesShortWay">
    /// Whether the edge from a vertex goes the short way round, and not as it is written.
    /// </param>
    public static UnrolledPath Of(ReadOnlySpan<Position> path, Predicate<int> goesShortWay)
    {
        var unrolled = new UnrolledPath();
        int turns = 0;
        for (int i = 0; i < path.Length; i++)
        {
            if (i > 0 && goesShortWay(i - 1))
                turns += (int)Math.Round((path[i - 1].X - path[i].X) / Globe.Turn);
            unrolled.GoTo(UnrolledVertex.Of(path[i], turns));
        }

        return unrolled;
    }

    /// <summary>The positions, with longitudes that run on beyond 180.</summary>
    public Position[] ToPositions() => [.. vertices.Select(vertex => vertex.From(0))];

    /// <summary>
    /// Closes a ring that goes round the globe, along the antimeridian and the pole at <paramref name="latitude"/>.
    /// A ring that runs through a pole goes round it or not by chance, and so is closed right there.
    /// </summary>
    public UnrolledPath ClosedAtPole(double latitude)
    {
        if (Turns == 0)
            return this;
        int[] touched = [.. vertices.Where(v => Globe.IsAtPole(v.At)).Select(v => Math.Sign(v.At.Y)).Distinct()];
        if (touched.Length == 1)
            latitude = touched[0] * Globe.Pole;

        // From the nearest such vertex, the way to the pole crosses no edge of the ring.
        int start = Enumerable
            .Range(0, vertices.Count)
            .Where(i => vertices[i].IsOnAntimeridian || Globe.IsAtPole(vertices[i].At))
            .MinBy(i => Math.Abs(latitude - vertices[i].At.Y));
        UnrolledVertex pole = vertices[start] with { At = vertices[start].At with { Y = latitude } };

        var closed = new UnrolledPath();
        foreach (UnrolledVertex vertex in vertices[start..])
            closed.GoTo(vertex);
        foreach (UnrolledVertex vertex in vertices[..(start + 1)])
            closed.GoTo(vertex.Turned(Turns));
        closed.GoTo(pole.Turned(Turns));
        closed.GoTo(pole);
        closed.GoTo(vertices[start]);
        return closed;
    }

    /// <summary>
    /// A closed ring without its detours beyond the highest latitude. They would fall on the map's rim, where the ring
    /// would run over itself. Nothing is left of a ring that is wholly there.
    /// </summary>
    public UnrolledPath StraightAlongRim()
    {
        int count = vertices.Count - 1;
        var straight = new UnrolledPath();
        for (int i = 0; i < count; i++)
        {
            if (RimAt(i) == 0 || RimAt(i - 1) != RimAt(i) || RimAt(i + 1) != RimAt(i))
                straight.GoTo(vertices[i]);
        }

        if (straight.vertices.Count > 0)
            straight.GoTo(straight.vertices[0]);
        return straight;

        int RimAt(int vertex)
        {
            double latitude = vertices[(vertex + count) % count].At.Y;
            return Math.Abs(latitude) >= WebMercator.HighestLatitude ? Math.Sign(latitude) : 0;
        }
    }

    /// <summary>
    /// Where an edge meets the western side of a copy of the map. It is found from the edge's western end, since
    /// neighbours walk a border in opposite directions, and on the grid, where edges are straight.
    /// </summary>
    private static UnrolledVertex Crossing(UnrolledVertex west, UnrolledVertex east, int copy)
    {
        double latitude = west.At.Y;
        if (latitude != east.At.Y)
        {
            Position from = WebMercator.Project(west.From(copy)),
                to = WebMercator.Project(east.From(copy));
            double share = from.X < to.X ? -from.X / (to.X - from.X) : 0;
            latitude =
                from.Y == to.Y
                    ? west.At.Y + (share * (east.At.Y - west.At.Y))
                    : WebMercator.Unproject(new(0, from.Y + (share * (to.Y - from.Y)))).Y;
        }

        return new(new(-Globe.HalfTurn, latitude), copy);
    }

    private void GoTo(UnrolledVertex next)
    {
        UnrolledVertex last = vertices.Count > 0 ? vertices[^1] : next;
        for (int copy = last.Turns + 1; copy <= next.Turns; copy++)
        {
            if (copy < next.Turns || !next.IsOnAntimeridian)
                vertices.Add(Crossing(last, next, copy));
        }

        for (int copy = last.Turns; copy > next.Turns; copy--)
        {
            if (copy < last.Turns || !last.IsOnAntimeridian)
                vertices.Add(Crossing(next, last, copy));
        }

        if (vertices.Count == 0 || next != last)
            vertices.Add(next);
    }
}
