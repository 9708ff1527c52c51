using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy;

/// <summary>Reads a coordinate system from WKT 1, in OGC's and Esri's dialects, and from WKT 2.</summary>
internal static class WktSystem
{
    private const double Degree = Math.PI / 180,
        ParisInGrads = 2.5969213;

    private static readonly string[] Geographic =
    [
        "GEOGCS",
        "GEOGCRS",
        "GEODCRS",
        "BASEGEOGCRS",
        "BASEGEODCRS",
        "GEOGRAPHICCRS",
        "GEODETICCRS",
    ];

    /// <summary>Takes the system as it is spelled out. Only if that cannot be used does its code stand in for it.</summary>
    public static CoordinateSystem Parse(string text)
    {
        WktNode root = WktNode.Parse(text),
            node = Horizontal(root);
        CoordinateSystem? listed = node.Code is { } code ? SystemTables.System(code) : null;
        try
        {
            CoordinateSystem spelled = Read(node, root);
            return spelled with { Datum = DatumAsListed(spelled, root), Area = listed?.Area ?? Area.World };
        }
        catch (MapException) when (listed is not null)
        {
            return listed;
        }
    }

    /// <summary>The code that the WKT gives itself, if it can be read and has one.</summary>
    public static int? Code(string text)
    {
        try
        {
            return Horizontal(WktNode.Parse(text)).Code;
        }
        catch (MapException)
        {
            return null;
        }
    }

    /// <summary>A node's own unit, or else that of its axes, in metres or radians.</summary>
    public static double? Unit(WktNode node) =>
        (
            node.Find("UNIT", "LENGTHUNIT", "ANGLEUNIT") ?? node.Find("AXIS")?.Find("UNIT", "LENGTHUNIT", "ANGLEUNIT")
        )?.Number(1) switch
        {
            <= 0 => throw new MapException("its unit has no size"),
            { } unit when Math.Abs((unit / Degree) - 1) < 1e-6 => Degree,
            var unit => unit,
        };

    private static WktNode Horizontal(WktNode node) =>
        node.Keyword is "COMPD_CS" or "COMPOUNDCRS" or "BOUNDCRS" or "SOURCECRS" && node.Children.Count > 0
            ? Horizontal(node.Children[0])
            : node;

    /// <summary>Each listed system has its own choice of shifts, which it keeps when it is spelled out.</summary>
    private static Datum DatumAsListed(CoordinateSystem spelled, WktNode root)
    {
        if (spelled.Datum.Code is null)
            return spelled.Datum;

        WktNode node = Horizontal(root);
        CoordinateSystem? listed = new[] { root.Code, node.Code }
            .OfType<int>()
            .Select(SystemTables.AsDefined)
            .FirstOrDefault(system => system?.Datum.Code == spelled.Datum.Code);
        listed ??= SystemTables.Twin(spelled, node.Name);
        return listed is null ? spelled.Datum : spelled.Datum with { Choice = listed.Datum.Choice };
    }

    private static CoordinateSystem Read(WktNode node, WktNode root)
    {
        bool isProjected = node.Keyword is "PROJCS" or "PROJCRS" or "PROJECTEDCRS";
        if (
            !isProjected
            && (
                !Geographic.Contains(node.Keyword)
                || node.Find("DERIVINGCONVERSION") is not null
                || WktNode.Bare(node.Find("CS")?.Name ?? "") == "cartesian"
            )
        )
            throw new MapException($"{Excerpt.Of(node.Name)} is neither a map projection nor longitude and latitude");

        WktNode globe = isProjected ? node.Need(Geographic) : node;
        double angle = Unit(globe) ?? Degree,
            length = isProjected ? Unit(node) ?? 1 : 1;
        return new(
            Excerpt.Of(node.Name),
            WktDatum.Read(globe, root),
            Meridian(globe, angle),
            isProjected ? length : angle / Degree,
            isProjected ? WktProjection.Read(node, angle, length) : null
        );
    }

    /// <summary>WKT 1 has it in degrees whatever the system's unit, except from a few programs that give Paris in grads.</summary>
    private static double Meridian(WktNode globe, double angle)
    {
        if (globe.Find("PRIMEM", "PRIMEMERIDIAN") is not { } meridian)
            return 0;
        double value = meridian.Number(1);
        return Math.Abs(value - ParisInGrads) < 1e-6
            ? value * 0.9
            : value * (Unit(meridian) ?? (globe.Keyword == "GEOGCS" ? Degree : angle)) / Degree;
    }
}
