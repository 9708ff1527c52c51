using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy.Shifts;

/// <summary>Looks up the shifts that PROJ chooses among for each listed system.</summary>
internal static class ShiftTables
{
    private const double ArcSecondsPerDegree = 3600;

    private static readonly Table Choices = new("choices.tsv"),
        Shifts = new("shifts.tsv");

    /// <summary>Empty if PROJ has no way at all from the system to WGS 84.</summary>
    public static Candidate[] Candidates(int system) => [.. Choices.Numbered(system).Select(ToCandidate)];

    private static Candidate ToCandidate(Row row)
    {
        DatumShift? shift = row.Text("shift") == "none" ? null : ToShift(Shifts.Numbered((int)row["shift"]).First());
        Box? reach = row.Number("min_x") is { } minX ? new(minX, row["min_y"], row["max_x"], row["max_y"]) : null;
        return new(shift, reach);
    }

    private static DatumShift ToShift(Row row)
    {
        double eastward = (row.Number("eastward") ?? 0) / ArcSecondsPerDegree;
        double northward = (row.Number("northward") ?? 0) / ArcSecondsPerDegree;
        return new(new(eastward, northward), ToHelmert(row))
        {
            Area = row.Area,
            Accuracy = row.Number("accuracy") ?? double.PositiveInfinity,
            IsOffshore = row.Text("offshore") is not null,
        };
    }

    private static Helmert? ToHelmert(Row row) =>
        row.Number("radius") is not { } radius
            ? null
            : new(
                new(radius, row["inverse_flattening"]),
                (row["x"], row["y"], row["z"]),
                (row["rx"], row["ry"], row["rz"]),
                row["scale"]
            );
}
