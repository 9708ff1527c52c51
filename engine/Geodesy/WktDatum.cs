using TopoTiles.Engine.Geodesy.Shifts;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy;

/// <summary>Reads the datum of a system's WKT, with the shift that the WKT gives it or else the listed ones.</summary>
internal static class WktDatum
{
    /// <summary>The numbers of a <c>TOWGS84</c>: three moves, then maybe three turns and a scale.</summary>
    private const int Moves = 3,
        MovesAndTurns = 6,
        Parameters = 7;

    private const double LargestParameter = 10_000;

    /// <param name="globe">The node of the geographic system.</param>
    /// <param name="root">The outermost node, where WKT 2 puts a shift.</param>
    public static Datum Read(WktNode globe, WktNode root)
    {
        WktNode datum = globe.Need("DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF");
        string name = Excerpt.Of(datum.Name);
        Ellipsoid ellipsoid = ReadEllipsoid(datum.Need("SPHEROID", "ELLIPSOID"));

        // A shift of nothing is often only a placeholder.
        double[] given = BoundShift(root) ?? ToWgs84(datum) ?? [];
        if (Array.Exists(given, value => value != 0))
            return new(name, ellipsoid, ShiftChoice.Always(Shift(given, ellipsoid)));

        Datum? listed = Listed(datum, globe).FirstOrDefault(known => known?.Ellipsoid.IsLike(ellipsoid) == true);
        if (listed is null)
            return new(name, ellipsoid, ShiftChoice.None);
        return listed with { Name = name, Ellipsoid = ellipsoid };
    }

    /// <summary>What the datum may be, the surest first.</summary>
    private static IEnumerable<Datum?> Listed(WktNode datum, WktNode globe)
    {
        if (datum.Code is { } code)
            yield return SystemTables.Datum(code);
        if (globe.Code is { } system)
            yield return SystemTables.AsDefined(system)?.Datum;
        yield return SystemTables.Datum(datum.Name);
        yield return SystemTables.Datum(globe.Name);
    }

    private static Ellipsoid ReadEllipsoid(WktNode figure)
    {
        double radius = figure.Number(1) * (WktSystem.Unit(figure) ?? 1);
        double inverseFlattening = figure.Number(2);
        if (radius is < 6.3e6 or > 6.4e6 || inverseFlattening is not (0 or > 100))
            throw new MapException($"its ellipsoid, {Excerpt.Of(figure.Name)}, is not the Earth's");
        return new(radius, inverseFlattening);
    }

    private static double[]? ToWgs84(WktNode datum)
    {
        if (datum.Find("TOWGS84") is not { } shift)
            return null;
        int count = shift.Value(Moves) is null ? Moves : Parameters;
        return [.. Enumerable.Range(0, count).Select(shift.Number)];
    }

    /// <summary>WKT 2's form of <c>TOWGS84</c>. Its scale is a ratio, and not a difference.</summary>
    private static double[]? BoundShift(WktNode root)
    {
        if (root.Find("ABRIDGEDTRANSFORMATION") is not { } shift)
            return null;
        string method = WktNode.Bare(shift.Need("METHOD").Name);
        bool turnsFrame = Is("coordinateframe");
        if (!turnsFrame && !Is("positionvector") && !Is("geocentrictranslation"))
            return null;
        return
        [
            .. shift
                .All("PARAMETER")
                .Select(
                    (parameter, index) =>
                        index switch
                        {
                            < Moves => parameter.Number(1),
                            < MovesAndTurns => turnsFrame ? -parameter.Number(1) : parameter.Number(1),
                            _ => (parameter.Number(1) - 1) * 1e6,
                        }
                ),
        ];

        bool Is(string family) => method.StartsWith(family, StringComparison.Ordinal);
    }

    private static DatumShift Shift(double[] given, Ellipsoid from)
    {
        double[] all = [.. given.Concat(new double[Parameters]).Take(Parameters)];
        if (Array.Exists(all, value => Math.Abs(value) >= LargestParameter))
            throw new MapException("its shift to WGS 84 is too large to be one");
        return new(default, new(from, Move: (all[0], all[1], all[2]), Turn: (all[3], all[4], all[5]), Scale: all[6]));
    }
}
