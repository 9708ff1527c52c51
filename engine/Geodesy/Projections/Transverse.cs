using System.Numerics;
using static System.Math;

namespace TopoTiles.Engine.Geodesy.Projections;

/// <summary>Projections on a cylinder that touches a meridian.</summary>
internal static class Transverse
{
    /// <summary>In radii from the central meridian. Further out the series no longer converges.</summary>
    private const double Reach = 2.6;

    /// <summary>In radians of longitude. The series is meant for a strip, and further out is metres wrong.</summary>
    private const double CassiniReach = 0.2;

    /// <summary>Krüger's series, which holds to a millimetre for thousands of kilometres: people use a UTM zone far outside it.</summary>
    public static Unproject Mercator(Projection map, Ellipsoid earth)
    {
        double n = earth.ThirdFlattening,
            n2 = n * n,
            n3 = n2 * n,
            n4 = n3 * n;
        double[] terms =
        [
            (n / 2) - (2 * n2 / 3) + (37 * n3 / 96) - (n4 / 360),
            (n2 / 48) + (n3 / 15) - (437 * n4 / 1440),
            (17 * n3 / 480) - (37 * n4 / 840),
            4397 * n4 / 161280,
        ];
        double origin = earth.MeridianArc(map.Latitude);
        return (x, y) =>
        {
            Complex plane = new Complex((y / map.Scale) + origin, x / map.Scale) / earth.RectifyingRadius;
            if (Abs(plane.Real) > PI || Abs(plane.Imaginary) > Reach)
                return (double.NaN, double.NaN);
            Complex twiceCos = 2 * Complex.Cos(2 * plane),
                sum = 0,
                previous = 0;
            for (int k = terms.Length - 1; k >= 0; k--)
                (sum, previous) = (terms[k] + (twiceCos * sum) - previous, sum);
            Complex sphere = plane - (sum * Complex.Sin(2 * plane));
            (double sin, double cos) = SinCos(sphere.Real);
            double sinh = Sinh(sphere.Imaginary);
            return (Atan2(sinh, cos), earth.FromConformal(Atan2(sin, Sqrt((sinh * sinh) + (cos * cos)))));
        };
    }

    public static Unproject Cassini(Projection map, Ellipsoid earth)
    {
        double origin = earth.MeridianArc(map.Latitude);
        if (earth.Eccentricity == 0)
            return CassiniOnSphere(map.Latitude, earth.Radius * map.Scale);
        return (x, y) =>
        {
            double foot = earth.FromMeridianArc(origin + (y / map.Scale)),
                tan = Tan(foot),
                normal = earth.NormalRadius(foot);
            double d = x / map.Scale / normal,
                d2 = d * d,
                t = tan * tan;
            if (Abs(d / Cos(foot)) > CassiniReach)
                return (double.NaN, double.NaN);
            return (
                d * (1 - (t * d2 / 3) + ((1 + (3 * t)) * t * d2 * d2 / 15)) / Cos(foot),
                foot - (normal * tan / earth.MeridianRadius(foot) * d2 * (0.5 - ((1 + (3 * t)) * d2 / 24)))
            );
        };
    }

    /// <summary>On a sphere it needs no series, and so holds for the whole globe.</summary>
    private static Unproject CassiniOnSphere(double origin, double radius) =>
        (x, y) =>
        {
            double across = x / radius;
            double along = origin + (y / radius);
            if (Abs(across) > PI / 2 || Abs(along) > PI)
                return (double.NaN, double.NaN);
            return (Atan2(Tan(across), Cos(along)), Asin(Sin(along) * Cos(across)));
        };
}
