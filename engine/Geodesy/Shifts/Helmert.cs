using TopoTiles.Engine.Plane;
using static System.Math;

namespace TopoTiles.Engine.Geodesy.Shifts;

/// <summary>A move, a turn and a change of scale about the Earth's centre, which end on WGS 84.</summary>
/// <param name="From">The ellipsoid that it starts on.</param>
/// <param name="Move">In metres.</param>
/// <param name="Turn">Of the position vector, in arc seconds.</param>
/// <param name="Scale">The change, in parts per million.</param>
internal sealed record Helmert(
    Ellipsoid From,
    (double X, double Y, double Z) Move,
    (double X, double Y, double Z) Turn,
    double Scale
)
{
    private const double ArcSecond = PI / 180 / 3600;

    /// <summary>Shifts a place in degrees, at height zero. Its longitude stays in the same turn of the globe.</summary>
    public Position Apply(Position place)
    {
        double longitude = double.DegreesToRadians(place.X);
        double latitude = double.DegreesToRadians(Clamp(place.Y, -90, 90));
        double normal = From.NormalRadius(latitude);
        double x = normal * Cos(latitude) * Cos(longitude);
        double y = normal * Cos(latitude) * Sin(longitude);
        double z = normal * (1 - From.SquaredEccentricity) * Sin(latitude);

        double scale = 1 + (Scale / 1e6);
        double newX = Move.X + (scale * (x + (ArcSecond * ((Turn.Y * z) - (Turn.Z * y)))));
        double newY = Move.Y + (scale * (y + (ArcSecond * ((Turn.Z * x) - (Turn.X * z)))));
        double newZ = Move.Z + (scale * (z + (ArcSecond * ((Turn.X * y) - (Turn.Y * x)))));

        double eastward = IEEERemainder(Atan2(newY, newX) - longitude, Tau);
        double newLatitude = Latitude(Sqrt((newX * newX) + (newY * newY)), newZ);
        return new(place.X + double.RadiansToDegrees(eastward), double.RadiansToDegrees(newLatitude));
    }

    /// <summary>On WGS 84, by Bowring's formula, which needs no iteration this near the surface.</summary>
    private static double Latitude(double fromAxis, double z)
    {
        double radius = Ellipsoid.Wgs84.Radius;
        double e2 = Ellipsoid.Wgs84.SquaredEccentricity;
        double squash = Sqrt(1 - e2);
        (double sin, double cos) = SinCos(Atan2(z, fromAxis * squash));
        return Atan2(z + (e2 * radius / squash * sin * sin * sin), fromAxis - (e2 * radius * cos * cos * cos));
    }
}
