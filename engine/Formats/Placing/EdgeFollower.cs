using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Placing;

/// <summary>
/// Follows an edge that is straight in a projection, and finds where to split it so that its pieces may be drawn
/// straight on the grid. The result depends on the edge's ends alone, and not on their order, so neighbours share it
/// bit for bit.
/// </summary>
/// <param name="system">A projected system. All positions are in its plane.</param>
/// <param name="vertices">
/// Those of all the lines and rings in that plane. Only an edge that bends asks for them.
/// </param>
internal sealed class EdgeFollower(CoordinateSystem system, Lazy<VertexIndex> vertices)
{
    /// <summary>In units of the grid: a tile unit at zoom 16, and 15 cm at most. No piece bends by more.</summary>
    private const double Tolerance = 16;

    /// <summary>In units of the grid. An edge that bends less is as straight as the grid can tell.</summary>
    private const double Straight = 0.25;

    /// <summary>In metres. A shorter edge is within the tolerance even at the highest latitude.</summary>
    private const double ShortestFollowed = 250;

    /// <summary>In metres. It ends the splitting at a pole, where longitude jumps.</summary>
    private const double ShortestPiece = 0.05;

    /// <summary>
    /// In metres. A vertex that was on an edge is this near once it has been rounded to centimetres.
    /// </summary>
    private const double Touching = 0.0075;

    /// <summary>In metres. A piece within the tolerance may still pass a vertex this near on the wrong side.</summary>
    private const double Near = 0.2;

    private readonly Func<Position, Position> toDegrees = system.ToDegrees();
    private readonly double shortestFollowed = ShortestFollowed / system.Unit;
    private readonly double shortestPiece = ShortestPiece / system.Unit;
    private readonly double touching = Touching / system.Unit,
        near = Near / system.Unit;

    public bool IsLong(Position from, Position to) => from.SquaredDistanceTo(to) > shortestFollowed * shortestFollowed;

    /// <summary>Adds the splits between two positions to <paramref name="path"/>, in order.</summary>
    public void AddSplits(Position from, Position to, List<Position> path)
    {
        if (!IsLong(from, to))
            return;
        bool isBackward = (from.X, from.Y).CompareTo((to.X, to.Y)) > 0;
        Stop first = StopAt(isBackward ? to : from),
            last = StopAt(isBackward ? from : to);
        if (!first.IsOnEarth || !last.IsOnEarth)
            return;

        int start = path.Count;
        Follow(first, last, path);
        if (isBackward)
            path.Reverse(start, path.Count - start);
    }

    private static Position Between(Position from, Position to, double share) =>
        new(from.X + (share * (to.X - from.X)), from.Y + (share * (to.Y - from.Y)));

    /// <summary>
    /// With longitudes counted from <paramref name="origin"/>, so that no edge is torn at the antimeridian.
    /// </summary>
    private static Position OnGrid(Stop stop, Stop origin) =>
        WebMercator.Project(stop.Degrees with { X = Globe.Eastwards(origin.Degrees, stop.Degrees) });

    /// <summary>
    /// The place in the middle half of an edge that has the roundest coordinate. Edges that overlap are then split at
    /// the same places for most of their length, even if they are in different files and have different ends.
    /// </summary>
    private static Position Middle(Position from, Position to)
    {
        bool isAlongX = Math.Abs(to.X - from.X) >= Math.Abs(to.Y - from.Y);
        double start = isAlongX ? from.X : from.Y,
            end = isAlongX ? to.X : to.Y;
        double length = Math.Abs(end - start),
            centre = (start + end) / 2;
        double step = Math.ScaleB(2, Math.ILogB(length));
        while (Math.Abs(Math.IEEERemainder(centre, step)) > length / 4)
            step /= 2;

        double round = Math.Round(centre / step) * step;
        Position middle = Between(from, to, (round - start) / (end - start));
        return isAlongX ? middle with { X = round } : middle with { Y = round };
    }

    /// <summary>
    /// A neighbour's vertex that lies on the edge becomes the edge's own, and the rest is followed from there.
    /// </summary>
    private void Follow(Stop first, Stop last, List<Position> path)
    {
        double bend = Bend(first, last);
        if (bend <= Straight)
            return;

        List<Passed> passed = PassedBy(first.Plane, last.Plane);
        if (!passed.Exists(vertex => vertex.Touches))
        {
            Bisect(first, last, bend, passed, path);
            return;
        }

        Position from = first.Plane;
        foreach (Passed vertex in passed.Where(vertex => vertex.Touches))
        {
            AddSplits(from, vertex.At, path);
            path.Add(vertex.At);
            from = vertex.At;
        }

        AddSplits(from, last.Plane, path);
    }

    /// <summary>The vertices near an edge, and away from its ends, in order along it.</summary>
    private List<Passed> PassedBy(Position from, Position to)
    {
        var strip = new Strip(from, from, to, margin: near);
        double length = from.DistanceTo(to);
        List<Passed> passed = [];
        foreach (Position at in vertices.Value.In(strip))
        {
            double along = (((at.X - from.X) * (to.X - from.X)) + ((at.Y - from.Y) * (to.Y - from.Y))) / length;
            if (along < 2 * touching || along > length - (2 * touching))
                continue;

            Position foot = Between(from, to, along / length);
            double offset = at.DistanceTo(foot);
            if (offset <= near)
                passed.Add(new Passed(along, at, foot, offset <= touching));
        }

        if (passed.Count < 2)
            return passed;
        return [.. passed.Distinct().OrderBy(vertex => (vertex.Along, vertex.At.X, vertex.At.Y))];
    }

    /// <summary>
    /// Where an edge leaves the projection's picture of the Earth, it cannot be followed, and stays whole.
    /// </summary>
    private void Bisect(Stop first, Stop last, double bend, List<Passed> passed, List<Position> path)
    {
        if (bend <= Straight || first.Plane.DistanceTo(last.Plane) <= shortestPiece)
            return;
        if (bend <= Tolerance && !ChordPassesOver(passed, first, last))
            return;
        Stop middle = StopAt(Middle(first.Plane, last.Plane));
        if (!middle.IsOnEarth)
            return;

        double half = first.Plane.DistanceTo(middle.Plane);
        int before = passed.Count(vertex => first.Plane.DistanceTo(vertex.Foot) < half);
        Bisect(first, middle, Bend(first, middle), passed[..before], path);
        path.Add(middle.Plane);
        Bisect(middle, last, Bend(middle, last), passed[before..], path);
    }

    /// <summary>Whether a vertex lies between an edge and its chord on the grid, and so would change sides.</summary>
    private bool ChordPassesOver(List<Passed> passed, Stop first, Stop last)
    {
        Position start = OnGrid(first, first),
            end = OnGrid(last, first);
        foreach (Passed vertex in passed)
        {
            Stop at = StopAt(vertex.At),
                foot = StopAt(vertex.Foot);
            if (!at.IsOnEarth || !foot.IsOnEarth)
                continue;

            double ofVertex = Orientation.AccurateCross(start, end, OnGrid(at, first));
            double ofFoot = Orientation.AccurateCross(start, end, OnGrid(foot, first));
            if (ofVertex * (ofVertex - ofFoot) <= 0)
                return true;
        }

        return false;
    }

    /// <summary>
    /// How far an edge strays from its chord on the grid, or infinity if it is too long for its way round to be plain.
    /// It is tried in two places, since an edge across the equator may bend both ways.
    /// </summary>
    private double Bend(Stop first, Stop last)
    {
        if (Math.Abs(Globe.Eastwards(first.Degrees, last.Degrees)) > Globe.QuarterTurn)
            return double.PositiveInfinity;

        Position start = OnGrid(first, first),
            end = OnGrid(last, first);
        double squared = 0;
        foreach (double share in (ReadOnlySpan<double>)[1 / 3.0, 2 / 3.0])
        {
            Stop probe = StopAt(Between(first.Plane, last.Plane, share));
            if (!probe.IsOnEarth)
                return double.PositiveInfinity;
            squared = Math.Max(squared, OnGrid(probe, first).SquaredDistanceTo(start, end));
        }

        // A parabola is at eight ninths of its height there.
        return Math.Sqrt(squared) * 9 / 8;
    }

    private Stop StopAt(Position plane) => new(plane, toDegrees(plane));

    private readonly record struct Stop(Position Plane, Position Degrees)
    {
        public bool IsOnEarth => Placement.IsDegrees(Degrees);
    }

    /// <summary>A vertex beside an edge. Its foot is the nearest place on the edge.</summary>
    private readonly record struct Passed(double Along, Position At, Position Foot, bool Touches);
}
