using TopoTiles.Engine.Geodesy.Projections;
using TopoTiles.Engine.Plane;
using static TopoTiles.Engine.Geodesy.Projections.ProjectionMethod;

namespace TopoTiles.Engine.Geodesy;

/// <summary>The names that EPSG, OGC and Esri give to projections and their parameters. One that is not here is refused, never passed over.</summary>
internal static class WktProjection
{
    private static readonly string[] WebMercatorNames =
    [
        "pseudomercator",
        "webmercator",
        "popularvisuali",
        "googlemaps",
        "googlemercator",
        "sphericalmercator",
    ];

    /// <param name="system">The projected system's node.</param>
    /// <param name="angle">Radians in the unit of angles that have none of their own.</param>
    /// <param name="length">Metres in the unit of lengths that have none of their own.</param>
    public static Projection Read(WktNode system, double angle, double length)
    {
        WktNode conversion = system.Find("CONVERSION") ?? system;
        string title = conversion.Need("PROJECTION", "METHOD").Name,
            name = WktNode.Bare(title);
        var map = new Projection(Method(name) ?? throw Unsupported(title));
        foreach (WktNode parameter in conversion.All("PARAMETER"))
            map = With(map, parameter, WktSystem.Unit(parameter) ?? angle, WktSystem.Unit(parameter) ?? length);
        string[] axes =
        [
            .. system
                .All("AXIS")
                .Take(2)
                .Select(axis => WktNode.Bare(axis.Value(1) ?? ""))
                .Order(StringComparer.Ordinal),
        ];

        return map.Method switch
        {
            PolarStereographic when name == "stereographic" && !Conic.IsPole(map.Latitude) => throw Unsupported(title),
            EqualAreaCylindrical when name == "behrmann" => map with { Parallel1 = double.DegreesToRadians(30) },
            ObliqueStereographic when Conic.IsPole(map.Latitude) => map with { Method = PolarStereographic },
            TransverseMercator when name.Contains("south", StringComparison.Ordinal) || axes is ["south", "west"] =>
                map with
                {
                    Scale = -Math.Abs(map.Scale),
                },

            // Esri turns Krovak's grid to east and north with a rotation. The others say it with the axes.
            Krovak when axes is ["south", "west"] || map.Skew == 0 => map with { Method = KrovakSouthWest },
            _ when axes is ["north" or "south", "west"] or ["east", "south"] => throw new MapException(
                "its axes point in directions that are not supported"
            ),
            Mercator when IsWebMercator(system) => map with { Method = ProjectionMethod.WebMercator },
            Mercator when map.Parallel1 is null && map.Scale == 1 => map with { Parallel1 = map.Latitude },
            _ => map,
        };
    }

    /// <summary>WKT 1 has no way to say "a sphere's formulas on WGS 84", so programs say Mercator and hint at the rest.</summary>
    private static bool IsWebMercator(WktNode system) =>
        system.Code == SystemCode.WebMercator
        || WebMercatorNames.Any(WktNode.Bare(system.Name).Contains)
        || system.Find("EXTENSION")?.Value(1)?.Contains("+b=6378137", StringComparison.Ordinal) == true
        || system
            .All("PARAMETER")
            .Any(parameter =>
                WktNode.Bare(parameter.Name) == "semiminor" && parameter.Number(1) == Ellipsoid.Wgs84.Radius
            );

    private static MapException Unsupported(string name) => new($"the projection {Excerpt.Of(name)} is not supported");

    private static ProjectionMethod? Method(string name) =>
        name switch
        {
            "transversemercator"
            or "gausskruger"
            or "transversemercatorcomplex"
            or "transversemercatorsouthorientated" => TransverseMercator,
            "lambertconformalconic" or "lambertconformalconic1sp" or "lambertconformalconic2sp" => ConformalConic,
            "lambertconicconformal1sp" or "lambertconicconformal2sp" or "lambertconicconformal2spmichigan" =>
                ConformalConic,
            "albers" or "albersequalarea" or "albersconicequalarea" => EqualAreaConic,
            "equidistantconic" => EquidistantConic,
            "polyconic" or "americanpolyconic" => Polyconic,
            "cassini" or "cassinisoldner" => Cassini,
            "mercator" or "mercator1sp" or "mercator2sp" or "mercatorvarianta" or "mercatorvariantb" => Mercator,
            "mercatorauxiliarysphere" or "popularvisualisationpseudomercator" => ProjectionMethod.WebMercator,
            "equirectangular" or "platecarree" or "equidistantcylindrical" or "equidistantcylindricalspherical" =>
                EquidistantCylindrical,
            "cylindricalequalarea"
            or "behrmann"
            or "lambertcylindricalequalarea"
            or "lambertcylindricalequalareaspherical" => EqualAreaCylindrical,
            "lambertazimuthalequalarea" => EqualAreaAzimuthal,
            "polarstereographic" or "polarstereographicvarianta" or "polarstereographicvariantb" => PolarStereographic,
            "stereographic" or "stereographicnorthpole" or "stereographicsouthpole" => PolarStereographic,
            "obliquestereographic" or "doublestereographic" => ObliqueStereographic,
            "hotineobliquemercator" or "hotineobliquemercatorvarianta" => HotineFromNaturalOrigin,
            "hotineobliquemercatorazimuthnaturalorigin" or "rectifiedskeworthomorphicnaturalorigin" =>
                HotineFromNaturalOrigin,
            "obliquemercator"
            or "hotineobliquemercatorvariantb"
            or "hotineobliquemercatorazimuthcenter"
            or "rectifiedskeworthomorphiccenter" => HotineFromCentre,
            "krovak" or "krovaknorthorientated" => Krovak,
            "newzealandmapgrid" => NewZealandMapGrid,
            "sinusoidal" => Sinusoidal,
            "mollweide" => Mollweide,
            "equalearth" => EqualEarth,
            _ => null,
        };

    private static Projection With(Projection map, WktNode parameter, double angle, double length)
    {
        double value = parameter.Number(1);
        return WktNode.Bare(parameter.Name) switch
        {
            "centralmeridian"
            or "longitudeofcenter"
            or "longitudeoforigin"
            or "longitudeofnaturalorigin"
            or "longitudeoffalseorigin"
            or "longitudeofprojectioncentre" => map with
            {
                Longitude = value * angle,
            },
            "latitudeoforigin"
            or "latitudeofcenter"
            or "latitudeofnaturalorigin"
            or "latitudeoffalseorigin"
            or "latitudeofprojectioncentre"
            or "centralparallel" => map with
            {
                Latitude = value * angle,
            },
            "falseeasting" or "eastingatfalseorigin" or "eastingatprojectioncentre" => map with
            {
                FalseEasting = value * length,
            },
            "falsenorthing" or "northingatfalseorigin" or "northingatprojectioncentre" => map with
            {
                FalseNorthing = value * length,
            },
            "scalefactor"
            or "scalefactoratnaturalorigin"
            or "scalefactoroninitialline"
            or "scalefactoratprojectioncentre" => map with
            {
                Scale = value,
            },
            "scalefactoronpseudostandardparallel" or "ellipsoidscalingfactor" => map with { Scale = value },
            "standardparallel1"
            or "latitudeof1ststandardparallel"
            or "latitudeofstandardparallel"
            or "pseudostandardparallel1"
            or "latitudeofpseudostandardparallel" => map with
            {
                Parallel1 = value * angle,
            },
            "standardparallel2" or "latitudeof2ndstandardparallel" => map with { Parallel2 = value * angle },
            "azimuth" or "azimuthofinitialline" or "azimuthatprojectioncentre" or "colatitudeofconeaxis" => map with
            {
                Azimuth = value * angle,
            },
            "rectifiedgridangle" or "anglefromrectifiedtoskewgrid" or "xyplanerotation" => map with
            {
                Skew = value * angle,
            },
            "xscale" or "yscale" when map.Method == Krovak => map,
            "auxiliaryspheretype" when value == 0 => map,
            "semimajor" or "semiminor" => map,
            _ => throw new MapException($"the projection parameter {Excerpt.Of(parameter.Name)} is not supported"),
        };
    }
}
