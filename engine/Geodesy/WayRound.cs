using NetTopologySuite.Geometries;
using TopoTiles.Engine.Plane;
using Position = TopoTiles.Engine.Plane.Position;

namespace TopoTiles.Engine.Geodesy;

/// <summary>
/// Which way round the globe a path in degrees goes. Only its leaps are in question: the edges of over 180°, which may
/// be meant as they are written, or to cross the antimeridian. <c>docs/globe.md</c> has the rules as a table.
/// </summary>
/// <param name="Crossings">The leaps that go the short way, each by its first vertex.</param>
/// <param name="IsInDoubt">Whether the other reading is possible too.</param>
internal readonly record struct WayRound(HashSet<int> Crossings, bool IsInDoubt = false)
{
    /// <summary>In degrees. Longitudes closer than this are one meridian.</summary>
    private const double SameMeridian = 1e-6;

    /// <summary>
    /// In degrees. A line's leap crosses if the short way is under this, or in step with its other edges.
    /// </summary>
    private const double ShortStep = 10;

    /// <summary>No one means a ring that is so many times as tall as it is wide.</summary>
    private const double Thread = 150;

    /// <summary>Takes every leap the short way.</summary>
    public static WayRound Short(Position[] ring) => new([.. Leaps(ring, isRing: true)]);

    /// <param name="line">No position is repeated at once.</param>
    public static WayRound OfLine(Position[] line)
    {
        double longestStep = line.Zip(line.Skip(1))
            .Where(edge => !Globe.IsLeap(edge.First, edge.Second))
            .Select(edge => Math.Abs(edge.Second.X - edge.First.X))
            .DefaultIfEmpty()
            .Max();
        double longestCrossing = Math.Clamp(2 * longestStep, ShortStep, Globe.QuarterTurn);
        List<int> leaps = Leaps(line, isRing: false);
        return new(
            [.. leaps.Where(leap => ShortWay(line, leap) < longestCrossing)],
            IsInDoubt: leaps.Exists(leap => ShortWay(line, leap) > SameMeridian)
        );
    }

    /// <param name="ring">It is closed, and no position is repeated at once.</param>
    /// <param name="shouldRunClockwise">How a ring of its kind is wound in its file.</param>
    public static WayRound OfRing(Position[] ring, bool shouldRunClockwise)
    {
        HashSet<int> leaps = [.. Leaps(ring, isRing: true)];
        if (leaps.Count == 0)
            return new([]);

        Position[] crossing = UnrolledPath.Of(ring, leaps.Contains).ToPositions();
        bool isValidCrossing = IsValid(crossing);
        bool leapsAreNarrow = leaps.All(leap => ShortWay(ring, leap) < Globe.QuarterTurn);
        if (!IsValid(ring))
            return new(isValidCrossing || leapsAreNarrow ? leaps : [], !(isValidCrossing && leapsAreNarrow));
        if (!isValidCrossing)
            return new([]);
        if (Globe.RunsClockwise(ring) == shouldRunClockwise)
            return new([], IsInDoubt: leapsAreNarrow && !IsBand(ring));

        // Many files are wound against their format, so the winding is believed only where the result is likely.
        var box = Box.Of(crossing);
        bool isLikely = leapsAreNarrow && box.Height <= Math.Min(Globe.QuarterTurn, Thread * box.Width);
        return new(isLikely ? leaps : [], IsInDoubt: true);
    }

    private static List<int> Leaps(Position[] path, bool isRing)
    {
        List<int> leaps = [];
        for (int edge = 0; edge < path.Length - 1; edge++)
        {
            double overTurn = Math.Abs(path[edge + 1].X - path[edge].X) - Globe.Turn;
            if (!Globe.IsLeap(path[edge], path[edge + 1]) || overTurn > SameMeridian)
                continue;

            // Along a pole, the way round makes no difference to what a ring holds.
            if (isRing && IsAlongPole(path[edge], path[edge + 1]))
                continue;
            if (overTurn < -SameMeridian || !SpansMap(path, edge, isRing))
                leaps.Add(edge);
        }

        return leaps;
    }

    /// <summary>
    /// Whether an edge from one side of the map to the other is a side of a band or cap that is cut already. It is if
    /// the path would otherwise only come along the antimeridian to turn back.
    /// </summary>
    private static bool SpansMap(Position[] path, int edge, bool isRing)
    {
        Position from = path[edge],
            to = path[edge + 1];
        Position before =
            edge > 0 ? path[edge - 1]
            : isRing ? path[^2]
            : from;
        Position after =
            edge + 2 < path.Length ? path[edge + 2]
            : isRing ? path[1]
            : to;
        bool turnsBack = (before.Y - from.Y) * (after.Y - to.Y) >= 0;
        return turnsBack && IsAlongMeridian(before, from) && IsAlongMeridian(to, after);
    }

    /// <summary>
    /// Whether a ring has nothing but leaps and meridians, and so no detail that speaks for the short way.
    /// </summary>
    private static bool IsBand(Position[] ring) =>
        ring.Zip(ring.Skip(1))
            .All(edge => Globe.IsLeap(edge.First, edge.Second) || IsAlongMeridian(edge.First, edge.Second));

    private static bool IsAlongMeridian(Position from, Position to) => Math.Abs(to.X - from.X) <= SameMeridian;

    private static bool IsAlongPole(Position from, Position to) =>
        Globe.IsAtPole(from) && Globe.IsAtPole(to) && from.Y * to.Y > 0;

    private static double ShortWay(Position[] path, int edge) => Math.Abs(Globe.Eastwards(path[edge], path[edge + 1]));

    /// <summary>Whether a ring neither crosses nor touches itself. One that goes round the globe is open.</summary>
    private static bool IsValid(Position[] ring) =>
        ring.Length > 3 && new LineString(Array.ConvertAll(ring, place => new Coordinate(place.X, place.Y))).IsSimple;
}
