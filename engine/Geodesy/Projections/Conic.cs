using static System.Math;

namespace TopoTiles.Engine.Geodesy.Projections;

/// <summary>Projections whose parallels are arcs about one apex. Radii take the sign of the cone's constant, negative in the south.</summary>
internal static class Conic
{
    /// <summary>Lambert's, with one standard parallel or two.</summary>
    public static Unproject Conformal(Projection map, Ellipsoid earth)
    {
        double cone = Constant(
            map,
            latitude => Log(earth.ParallelRadius(latitude)),
            earth.Isometric,
            out double parallel
        );
        double atEquator = map.Scale * earth.ParallelRadius(parallel) * Exp(cone * earth.Isometric(parallel)) / cone;
        double origin = IsPole(map.Latitude) ? 0 : atEquator * Exp(-cone * earth.Isometric(map.Latitude));
        return Unroll(cone, origin, radius => earth.FromIsometric(-Log(radius / atEquator) / cone));
    }

    /// <summary>Albers'.</summary>
    public static Unproject EqualArea(Projection map, Ellipsoid earth)
    {
        double zone = 2 * Pow(earth.AuthalicRadius, 2);
        double cone = Constant(
            map,
            latitude => Pow(earth.ParallelRadius(latitude), 2),
            latitude => zone * earth.AuthalicSine(latitude),
            out double parallel
        );
        double atEquator = Pow(earth.ParallelRadius(parallel), 2) + (cone * zone * earth.AuthalicSine(parallel));
        double origin = Sqrt(atEquator - (cone * zone * earth.AuthalicSine(map.Latitude))) / cone;
        return Unroll(cone, origin, radius =>
            earth.FromAuthalicSine((atEquator - Pow(radius * cone, 2)) / (cone * zone))
        );
    }

    public static Unproject Equidistant(Projection map, Ellipsoid earth)
    {
        double cone = Constant(map, earth.ParallelRadius, earth.MeridianArc, out double parallel);
        double atEquator = (earth.ParallelRadius(parallel) / cone) + earth.MeridianArc(parallel);
        return Unroll(cone, atEquator - earth.MeridianArc(map.Latitude), radius =>
            earth.FromMeridianArc(atEquator - radius)
        );
    }

    /// <summary>
    /// Each parallel has its own cone, and their circles nest. The one that passes through the point is found by
    /// Newton's method, which far from the central meridian has to be kept between the equator and the pole.
    /// </summary>
    public static Unproject Polyconic(Projection map, Ellipsoid earth)
    {
        const int MostSteps = 60;
        double origin = earth.MeridianArc(map.Latitude);
        return (x, y) =>
        {
            double fromEquator = Abs(origin + y);
            double low = 0,
                high = PI / 2;
            double latitude = Min(earth.FromMeridianArc(fromEquator), 0.99 * high);
            for (int step = 0; step < MostSteps; step++)
            {
                double rise = fromEquator - earth.MeridianArc(latitude);
                double tan = Tan(latitude);
                double normal = earth.NormalRadius(latitude);
                double chord = (x * x) + (rise * rise);
                double excess = (chord * tan) - (2 * rise * normal);
                double toApex = normal - (rise * tan);
                double change = excess / ((chord * (1 + (tan * tan))) + (2 * earth.MeridianRadius(latitude) * toApex));
                if (Abs(change) < 1e-13 || high - low < 1e-13)
                {
                    double longitude = latitude == 0 ? x / earth.Radius : Atan2(x * tan, toApex) / Sin(latitude);
                    return (longitude, CopySign(latitude, origin + y));
                }

                if (excess > 0)
                    high = latitude;
                else
                    low = latitude;
                double next = latitude - change;
                latitude = next > low && next < high ? next : (low + high) / 2;
            }

            return (double.NaN, double.NaN);
        };
    }

    public static bool IsPole(double latitude) => Abs(Abs(latitude) - (PI / 2)) < 1e-9;

    /// <summary>The share of a full turn that the unrolled cone takes. It makes the scale equal on both standard parallels.</summary>
    private static double Constant(
        Projection map,
        Func<double, double> width,
        Func<double, double> height,
        out double first
    )
    {
        first = map.Parallel1 ?? map.Latitude;
        double second = map.Parallel2 ?? first;
        return Abs(first - second) < 1e-9
            ? Sin(first)
            : (width(first) - width(second)) / (height(second) - height(first));
    }

    private static Unproject Unroll(double cone, double originRadius, Func<double, double> latitudeAt)
    {
        double sign = CopySign(1, cone);
        return (x, y) =>
            (Atan2(sign * x, sign * (originRadius - y)) / cone, latitudeAt(sign * double.Hypot(x, originRadius - y)));
    }
}
