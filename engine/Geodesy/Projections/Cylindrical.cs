using static System.Math;

namespace TopoTiles.Engine.Geodesy.Projections;

/// <summary>World maps whose parallels are straight.</summary>
internal static class Cylindrical
{
    public static Unproject Mercator(Projection map, Ellipsoid earth)
    {
        double radius = map.Scale * earth.ParallelRadius(map.Parallel1 ?? 0);
        return (x, y) => (x / radius, earth.FromIsometric(y / radius));
    }

    /// <summary>On a sphere of the equator's radius, as PROJ has it.</summary>
    public static Unproject Equidistant(Projection map, Ellipsoid earth) =>
        (x, y) => (x / (earth.Radius * Cos(map.Parallel1 ?? 0)), map.Latitude + (y / earth.Radius));

    public static Unproject EqualArea(Projection map, Ellipsoid earth)
    {
        double radius = earth.ParallelRadius(map.Parallel1 ?? 0);
        return (x, y) => (x / radius, earth.FromAuthalicSine(y * radius / Pow(earth.AuthalicRadius, 2)));
    }

    public static Unproject Sinusoidal(Ellipsoid earth) =>
        (x, y) =>
        {
            double latitude = earth.FromMeridianArc(y);
            return (Across(x, earth.ParallelRadius(latitude)), latitude);
        };

    /// <summary>Defined on a sphere only, for which the equator's radius is taken.</summary>
    public static Unproject Mollweide(Ellipsoid earth) =>
        (x, y) =>
        {
            double angle = Ellipsoid.EdgeAsin(y / (Sqrt(2) * earth.Radius));
            return (
                Across(x, Sqrt(8) * earth.Radius * Cos(angle) / PI),
                Ellipsoid.EdgeAsin(((2 * angle) + Sin(2 * angle)) / PI)
            );
        };

    public static Unproject EqualEarth(Ellipsoid earth) =>
        (x, y) =>
        {
            const double A1 = 1.340264,
                A2 = -0.081106,
                A3 = 0.000893,
                A4 = 0.003796;
            const int Steps = 8;
            double height = y / earth.AuthalicRadius,
                angle = height / A1,
                slope = A1;
            for (int step = 0; step < Steps; step++)
            {
                double square = angle * angle,
                    sixth = square * square * square;
                slope = A1 + (3 * A2 * square) + (sixth * ((7 * A3) + (9 * A4 * square)));
                angle -= ((angle * (A1 + (A2 * square) + (sixth * (A3 + (A4 * square))))) - height) / slope;
            }

            double sine = Abs(angle) < PI / 2 ? 2 * Sin(angle) / Sqrt(3) : double.NaN;
            return (Sqrt(3) * x * slope / (2 * earth.AuthalicRadius * Cos(angle)), earth.FromAuthalicSine(sine));
        };

    /// <summary>The longitude along a parallel of the given radius. Within a metre of the pole it means nothing.</summary>
    private static double Across(double x, double radius) => Abs(radius) < 1 && Abs(x) < PI ? 0 : x / radius;
}
