using static System.Math;

namespace TopoTiles.Engine.Geodesy.Projections;

/// <summary>Projections on a plane that touches the Earth at one place.</summary>
internal static class Azimuthal
{
    /// <summary>Lambert's.</summary>
    public static Unproject EqualArea(Projection map, Ellipsoid earth)
    {
        double centre = Ellipsoid.EdgeAsin(earth.AuthalicSine(map.Latitude));
        double stretch = Conic.IsPole(map.Latitude)
            ? 1
            : earth.ParallelRadius(map.Latitude) / (earth.AuthalicRadius * Cos(centre));
        return (x, y) =>
        {
            (x, y) = (x / stretch, y * stretch);
            (double longitude, double sine) = Travel(
                centre,
                Atan2(x, y),
                2 * Ellipsoid.EdgeAsin(double.Hypot(x, y) / (2 * earth.AuthalicRadius))
            );
            return (longitude, earth.FromAuthalicSine(sine));
        };
    }

    /// <summary>With a scale at the pole, or a parallel of true scale, which older WKT gives as the latitude of origin.</summary>
    public static Unproject PolarStereographic(Projection map, Ellipsoid earth)
    {
        double parallel = map.Parallel1 ?? map.Latitude,
            sign = CopySign(1, parallel),
            e = earth.Eccentricity;
        double atEquator =
            map.Scale
            * (
                Conic.IsPole(parallel)
                    ? 2 * earth.Radius / Sqrt(Pow(1 + e, 1 + e) * Pow(1 - e, 1 - e))
                    : earth.ParallelRadius(parallel) * Exp(earth.Isometric(Abs(parallel)))
            );
        return (x, y) => (Atan2(x, -sign * y), sign * earth.FromIsometric(Log(atEquator / double.Hypot(x, y))));
    }

    /// <summary>The double projection, by way of Gauss's sphere.</summary>
    public static Unproject ObliqueStereographic(Projection map, Ellipsoid earth)
    {
        var sphere = new GaussSphere(earth, map.Latitude);
        return (x, y) =>
            sphere.ToEllipsoid(
                Travel(sphere.Centre, Atan2(x, y), 2 * Atan(double.Hypot(x, y) / (2 * sphere.Radius * map.Scale)))
            );
    }

    /// <summary>Where one arrives on a sphere, from a latitude on the central meridian, along a bearing, after an arc.</summary>
    public static (double Longitude, double SineOfLatitude) Travel(double from, double bearing, double arc) =>
        (
            Atan2(Sin(bearing) * Sin(arc), (Cos(from) * Cos(arc)) - (Sin(from) * Sin(arc) * Cos(bearing))),
            Clamp((Sin(from) * Cos(arc)) + (Cos(from) * Sin(arc) * Cos(bearing)), -1, 1)
        );
}

/// <summary>The conformal sphere that best fits an ellipsoid about one latitude.</summary>
internal sealed class GaussSphere
{
    private readonly Ellipsoid earth;
    private readonly double offset;

    public GaussSphere(Ellipsoid earth, double latitude)
    {
        this.earth = earth;
        Radius = Sqrt(earth.NormalRadius(latitude) * earth.MeridianRadius(latitude));
        Ratio = Sqrt(1 + (earth.SquaredEccentricity * Pow(Cos(latitude), 4) / (1 - earth.SquaredEccentricity)));
        Centre = Asin(Sin(latitude) / Ratio);
        offset = Asinh(Tan(Centre)) - (Ratio * earth.Isometric(latitude));
    }

    public double Radius { get; }

    /// <summary>Of longitudes on the sphere to those on the ellipsoid.</summary>
    public double Ratio { get; }

    /// <summary>The latitude of best fit, on the sphere.</summary>
    public double Centre { get; }

    public (double Longitude, double Latitude) ToEllipsoid((double Longitude, double SineOfLatitude) place) =>
        (place.Longitude / Ratio, earth.FromIsometric((Atanh(place.SineOfLatitude) - offset) / Ratio));
}
