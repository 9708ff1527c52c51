using TopoTiles.Engine.Plane;
using static System.Math;

namespace TopoTiles.Engine.Geodesy.Projections;

/// <summary>Runs any projection forwards, by Newton's method on its inverse. It is too slow for bulk.</summary>
/// <param name="inverse">The projection's inverse.</param>
/// <param name="start">Where to begin, in metres from the projection's origin. It must be on the map.</param>
internal sealed class Projector(Unproject inverse, Position start)
{
    private const int MostTries = 100;

    /// <summary>In radians: a few centimetres.</summary>
    private const double CloseEnough = 5e-9;

    /// <summary>Takes radians, the longitude from the central meridian, to metres. NaN if no way is found.</summary>
    public Position Project(double longitude, double latitude)
    {
        Position at = start;
        Position miss = Miss(at, longitude, latitude);
        Position step = Step(at, miss, longitude, latitude);
        for (int tries = 0; tries < MostTries; tries++)
        {
            if (Size(miss) < CloseEnough)
                return at;

            var next = new Position(at.X + step.X, at.Y + step.Y);
            Position nextMiss = Miss(next, longitude, latitude);
            if (Size(nextMiss) < Size(miss))
            {
                at = next;
                miss = nextMiss;
                step = Step(at, miss, longitude, latitude);
            }
            else
            {
                step = new(step.X / 2, step.Y / 2);
            }
        }

        return new(double.NaN, double.NaN);
    }

    private static double Size(Position miss) => miss.DistanceTo(default);

    /// <summary>The step that would leave no miss, if the map were everywhere as it is within a metre.</summary>
    private Position Step(Position at, Position miss, double longitude, double latitude)
    {
        Position right = Miss(at with { X = at.X + 1 }, longitude, latitude);
        Position above = Miss(at with { Y = at.Y + 1 }, longitude, latitude);
        var byX = new Position(right.X - miss.X, right.Y - miss.Y);
        var byY = new Position(above.X - miss.X, above.Y - miss.Y);
        double determinant = (byX.X * byY.Y) - (byX.Y * byY.X);
        return new(
            ((byY.X * miss.Y) - (byY.Y * miss.X)) / determinant,
            ((byX.Y * miss.X) - (byX.X * miss.Y)) / determinant
        );
    }

    /// <summary>Where a guess lands on a stereographic map about the target, which is smooth over the poles.</summary>
    private Position Miss(Position guess, double longitude, double latitude)
    {
        (double Longitude, double Latitude) place = inverse(guess.X, guess.Y);
        (double sinTarget, double cosTarget) = SinCos(latitude);
        (double sin, double cos) = SinCos(place.Latitude);
        (double sinAcross, double cosAcross) = SinCos(place.Longitude - longitude);
        double scale = 2 / (1 + (sinTarget * sin) + (cosTarget * cos * cosAcross));
        return new(scale * cos * sinAcross, scale * ((cosTarget * sin) - (sinTarget * cos * cosAcross)));
    }
}
