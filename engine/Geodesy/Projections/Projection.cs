namespace TopoTiles.Engine.Geodesy.Projections;

/// <summary>
/// Takes metres from a projection's origin to radians: the longitude from its central meridian, and the latitude.
/// A place that is off the map may come back as NaN.
/// </summary>
internal delegate (double Longitude, double Latitude) Unproject(double x, double y);

/// <summary>The names are those in the table of systems.</summary>
internal enum ProjectionMethod
{
    TransverseMercator,
    Cassini,
    HotineFromNaturalOrigin,
    HotineFromCentre,
    NewZealandMapGrid,
    ConformalConic,
    EqualAreaConic,
    EquidistantConic,
    Polyconic,
    Krovak,
    KrovakSouthWest,
    EqualAreaAzimuthal,
    PolarStereographic,
    ObliqueStereographic,
    Mercator,
    WebMercator,
    EquidistantCylindrical,
    EqualAreaCylindrical,
    Sinusoidal,
    Mollweide,
    EqualEarth,
}

/// <summary>A projection's parameters, in radians and metres. Methods that differ only in which of them are given are one here.</summary>
internal sealed record Projection(ProjectionMethod Method)
{
    public double Longitude { get; init; }

    public double Latitude { get; init; }

    public double FalseEasting { get; init; }

    public double FalseNorthing { get; init; }

    /// <summary>Negative for a grid that counts west and south.</summary>
    public double Scale { get; init; } = 1;

    public double? Parallel1 { get; init; }

    public double? Parallel2 { get; init; }

    public double Azimuth { get; init; }

    /// <summary>The angle from the oblique grid to the rectified one, if it is not <see cref="Azimuth"/>.</summary>
    public double? Skew { get; init; }

    public Unproject InverseOn(Ellipsoid earth) =>
        Method switch
        {
            ProjectionMethod.TransverseMercator => Transverse.Mercator(this, earth),
            ProjectionMethod.Cassini => Transverse.Cassini(this, earth),
            ProjectionMethod.HotineFromNaturalOrigin or ProjectionMethod.HotineFromCentre => Oblique.Hotine(
                this,
                earth
            ),
            ProjectionMethod.Krovak or ProjectionMethod.KrovakSouthWest => Oblique.Krovak(this, earth),
            ProjectionMethod.NewZealandMapGrid => Oblique.NewZealand(this, earth),
            ProjectionMethod.ConformalConic => Conic.Conformal(this, earth),
            ProjectionMethod.EqualAreaConic => Conic.EqualArea(this, earth),
            ProjectionMethod.EquidistantConic => Conic.Equidistant(this, earth),
            ProjectionMethod.Polyconic => Conic.Polyconic(this, earth),
            ProjectionMethod.EqualAreaAzimuthal => Azimuthal.EqualArea(this, earth),
            ProjectionMethod.PolarStereographic => Azimuthal.PolarStereographic(this, earth),
            ProjectionMethod.ObliqueStereographic => Azimuthal.ObliqueStereographic(this, earth),
            ProjectionMethod.Mercator => Cylindrical.Mercator(this, earth),
            ProjectionMethod.WebMercator => Cylindrical.Mercator(this, new(earth.Radius, 0)),
            ProjectionMethod.EquidistantCylindrical => Cylindrical.Equidistant(this, earth),
            ProjectionMethod.EqualAreaCylindrical => Cylindrical.EqualArea(this, earth),
            ProjectionMethod.Sinusoidal => Cylindrical.Sinusoidal(earth),
            ProjectionMethod.Mollweide => Cylindrical.Mollweide(earth),
            ProjectionMethod.EqualEarth => Cylindrical.EqualEarth(earth),
            _ => throw new InvalidOperationException($"No inverse for {Method}."),
        };
}
