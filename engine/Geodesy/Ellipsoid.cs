using static System.Math;

namespace TopoTiles.Engine.Geodesy;

/// <summary>
/// A figure of the Earth, with the auxiliary latitudes that projections are built on. Angles are in radians.
/// The series stop where their error is about a millimetre.
/// </summary>
internal sealed class Ellipsoid : IEquatable<Ellipsoid>
{
    private readonly double[] fromConformal,
        toRectifying,
        fromRectifying,
        fromAuthalic;

    /// <param name="radius">At the equator, in metres.</param>
    /// <param name="inverseFlattening">0 for a sphere.</param>
    public Ellipsoid(double radius, double inverseFlattening)
    {
        double flattening = inverseFlattening == 0 ? 0 : 1 / inverseFlattening;
        double n = flattening / (2 - flattening),
            n2 = n * n,
            n3 = n2 * n,
            n4 = n3 * n;
        double e2 = flattening * (2 - flattening),
            e4 = e2 * e2,
            e6 = e4 * e2;
        (Radius, ThirdFlattening, SquaredEccentricity, Eccentricity) = (radius, n, e2, Sqrt(e2));
        RectifyingRadius = radius / (1 + n) * (1 + (n2 / 4) + (n4 / 64));
        AuthalicRadius = radius * Sqrt(Zone(1) / 2);
        fromConformal =
        [
            (2 * n) - (2 * n2 / 3) - (2 * n3) + (116 * n4 / 45),
            (7 * n2 / 3) - (8 * n3 / 5) - (227 * n4 / 45),
            (56 * n3 / 15) - (136 * n4 / 35),
            4279 * n4 / 630,
        ];
        toRectifying = [(9 * n3 / 16) - (3 * n / 2), (15 * n2 / 16) - (15 * n4 / 32), -35 * n3 / 48, 315 * n4 / 512];
        fromRectifying =
        [
            (3 * n / 2) - (27 * n3 / 32),
            (21 * n2 / 16) - (55 * n4 / 32),
            151 * n3 / 96,
            1097 * n4 / 512,
        ];
        fromAuthalic =
        [
            (e2 / 3) + (31 * e4 / 180) + (517 * e6 / 5040),
            (23 * e4 / 360) + (251 * e6 / 3780),
            761 * e6 / 45360,
        ];
    }

    public static Ellipsoid Wgs84 { get; } = new(6378137, 298.257223563);

    public double Radius { get; }

    public double Eccentricity { get; }

    public double SquaredEccentricity { get; }

    public double ThirdFlattening { get; }

    /// <summary>Of the sphere whose meridians are as long.</summary>
    public double RectifyingRadius { get; }

    /// <summary>Of the sphere with the same area.</summary>
    public double AuthalicRadius { get; }

    /// <summary>An arcsine that forgives rounding at the edge of a map, and is NaN beyond it.</summary>
    public static double EdgeAsin(double sine) => Asin(Abs(sine) < 1 + 1e-7 ? Clamp(sine, -1, 1) : sine);

    public bool Equals(Ellipsoid? other) => Radius == other?.Radius && ThirdFlattening == other.ThirdFlattening;

    public override bool Equals(object? obj) => Equals(obj as Ellipsoid);

    public override int GetHashCode() => HashCode.Combine(Radius, ThirdFlattening);

    public bool IsLike(Ellipsoid other) =>
        Abs(Radius - other.Radius) < 3 && Abs(ThirdFlattening - other.ThirdFlattening) < 1e-6;

    /// <summary>The radius of curvature across the meridian.</summary>
    public double NormalRadius(double latitude) => Radius / Sqrt(1 - (SquaredEccentricity * Pow(Sin(latitude), 2)));

    /// <summary>The radius of curvature along the meridian.</summary>
    public double MeridianRadius(double latitude) =>
        Pow(NormalRadius(latitude), 3) * (1 - SquaredEccentricity) / (Radius * Radius);

    public double ParallelRadius(double latitude) => NormalRadius(latitude) * Cos(latitude);

    /// <summary>The northing of a Mercator map of unit radius.</summary>
    public double Isometric(double latitude) =>
        Asinh(Tan(latitude)) - (Eccentricity * Atanh(Eccentricity * Sin(latitude)));

    public double FromIsometric(double isometric) => FromConformal(Atan(Sinh(isometric)));

    public double FromConformal(double conformal) => Series(conformal, fromConformal);

    /// <summary>The distance from the equator along a meridian.</summary>
    public double MeridianArc(double latitude) => RectifyingRadius * Series(latitude, toRectifying);

    public double FromMeridianArc(double distance) => Series(distance / RectifyingRadius, fromRectifying);

    /// <summary>The share of a hemisphere's area that lies between the equator and a latitude.</summary>
    public double AuthalicSine(double latitude) => Zone(Sin(latitude)) / Zone(1);

    public double FromAuthalicSine(double sine) => Series(EdgeAsin(sine), fromAuthalic);

    /// <summary>The angle plus the sum of <c>terms[k] sin(2(k + 1) angle)</c>, by Clenshaw's recurrence.</summary>
    private static double Series(double angle, double[] terms)
    {
        (double sin, double cos) = SinCos(2 * angle);
        double sum = 0,
            previous = 0;
        for (int k = terms.Length - 1; k >= 0; k--)
            (sum, previous) = (terms[k] + (2 * cos * sum) - previous, sum);
        return angle + (sum * sin);
    }

    private double Zone(double sine) =>
        Eccentricity == 0
            ? 2 * sine
            : (1 - SquaredEccentricity)
                * ((sine / (1 - (SquaredEccentricity * sine * sine))) + (Atanh(Eccentricity * sine) / Eccentricity));
}
