using System.Numerics;
using static System.Math;

namespace TopoTiles.Engine.Geodesy.Projections;

/// <summary>Conformal projections that are fitted to a country which lies aslant.</summary>
internal static class Oblique
{
    /// <summary>The polynomial that defines the New Zealand Map Grid, from its first power up.</summary>
    private static readonly Complex[] NewZealandTerms =
    [
        new(0.7557853228, 0),
        new(0.249204646, 0.003371507),
        new(-0.001541739, 0.041058560),
        new(-0.10162907, 0.01727609),
        new(-0.26623489, -0.36249218),
        new(-0.6870983, -1.1651967),
    ];

    /// <summary>A Mercator map of Gauss's sphere, whose equator is the great circle through the centre at the given azimuth.</summary>
    public static Unproject Hotine(Projection map, Ellipsoid earth)
    {
        var sphere = new GaussSphere(earth, map.Latitude);
        double radius = sphere.Radius * map.Scale;
        (double sinSkew, double cosSkew) = SinCos(map.Skew ?? map.Azimuth);

        // The natural origin is where that great circle crosses the sphere's equator.
        (double sinHeading, double cosHeading) = SinCos(Asin(Sin(map.Azimuth) * Cos(sphere.Centre)));
        double originToCentre = Atan2(Tan(sphere.Centre), Abs(Cos(map.Azimuth)));
        double originLongitude = -Atan2(Sin(sphere.Centre) * Sin(map.Azimuth), Abs(Cos(map.Azimuth)));
        double start = map.Method == ProjectionMethod.HotineFromCentre ? originToCentre : 0;
        return (x, y) =>
        {
            double along = start + (((y * cosSkew) + (x * sinSkew)) / radius),
                left = ((y * sinSkew) - (x * cosSkew)) / radius;
            return sphere.ToEllipsoid(
                (
                    originLongitude + Atan2((Sin(along) * sinHeading) - (Sinh(left) * cosHeading), Cos(along)),
                    ((Sin(along) * cosHeading) + (Sinh(left) * sinHeading)) / Cosh(left)
                )
            );
        };
    }

    /// <summary>A conformal cone on Gauss's sphere, whose axis is tilted from the pole by the azimuth.</summary>
    public static Unproject Krovak(Projection map, Ellipsoid earth)
    {
        var sphere = new GaussSphere(earth, map.Latitude);
        double parallel = map.Parallel1 ?? double.DegreesToRadians(78.5),
            cone = Sin(parallel),
            parallelRadius = map.Scale * sphere.Radius / Tan(parallel);
        return (x, y) =>
        {
            (double south, double west) = map.Method == ProjectionMethod.KrovakSouthWest ? (x, y) : (-y, -x);
            double fromAxis =
                2 * Atan(Pow(double.Hypot(south, west) / parallelRadius, 1 / cone) * Tan((PI / 4) - (parallel / 2)));
            return sphere.ToEllipsoid(
                Azimuthal.Travel((PI / 2) - map.Azimuth, PI + (Atan2(west, south) / cone), fromAxis)
            );
        };
    }

    /// <summary>A complex polynomial of Mercator's coordinates, undone by Newton's method.</summary>
    public static Unproject NewZealand(Projection map, Ellipsoid earth)
    {
        const int MostSteps = 20;
        double origin = earth.Isometric(map.Latitude);
        return (x, y) =>
        {
            Complex target = new Complex(y, x) / earth.Radius,
                mercator = target / NewZealandTerms[0];
            for (int step = 0; step < MostSteps; step++)
            {
                Complex value = 0,
                    slope = 0;
                for (int k = NewZealandTerms.Length - 1; k >= 0; k--)
                    (value, slope) = (
                        (value + NewZealandTerms[k]) * mercator,
                        (slope * mercator) + value + NewZealandTerms[k]
                    );
                Complex change = (value - target) / slope;
                mercator -= change;
                if (change.Magnitude < 1e-13)
                    return (mercator.Imaginary, earth.FromIsometric(origin + mercator.Real));
            }

            return (double.NaN, double.NaN);
        };
    }
}
