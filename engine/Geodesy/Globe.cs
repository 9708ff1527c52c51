using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy;

/// <summary>Measures of the globe, in degrees.</summary>
internal static class Globe
{
    public const double Turn = 360,
        HalfTurn = 180,
        QuarterTurn = 90,
        Pole = 90;

    /// <summary>
    /// About a kilometre from a pole. Files stop short of the poles by less, and datums differ by less.
    /// </summary>
    private const double NearlyPole = 89.99;

    public static bool IsAtPole(Position place) => Math.Abs(place.Y) >= NearlyPole;

    /// <summary>Whether an edge is longer as it is written than the other way round the globe.</summary>
    public static bool IsLeap(Position from, Position to) => Math.Abs(to.X - from.X) > HalfTurn;

    /// <summary>How far east <paramref name="to"/> is, by the short way. West is negative.</summary>
    public static double Eastwards(Position from, Position to) => Math.IEEERemainder(to.X - from.X, Turn);

    /// <summary>The same place, with a longitude from -180 to 180.</summary>
    public static Position Wrap(Position place) =>
        Math.Abs(place.X) <= HalfTurn ? place : place with { X = Math.IEEERemainder(place.X, Turn) };

    /// <summary>Whether a ring, closed or not, runs clockwise where x grows eastwards and y northwards.</summary>
    public static bool RunsClockwise(ReadOnlySpan<Position> ring)
    {
        double twiceArea = 0;
        Position origin = ring[0];
        for (int i = 2; i < ring.Length; i++)
        {
            Position a = ring[i - 1],
                b = ring[i];
            twiceArea += ((a.X - origin.X) * (b.Y - origin.Y)) - ((a.Y - origin.Y) * (b.X - origin.X));
        }

        return twiceArea < 0;
    }
}
