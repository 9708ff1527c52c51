using System.Globalization;
using System.Text.RegularExpressions;
using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Geodesy.Projections;
using TopoTiles.Engine.Maps;
using TopoTiles.Tests;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Geodesy.Proj;

/// <summary>Every built-in system, at five places in its area of use, against PROJ with no grids.</summary>
public sealed partial class EverySystemTests
{
    /// <summary>Nearly all of them are of old datums, where PROJ has no shift at all.</summary>
    private const double MostShareOfWarnings = 0.1;

    private static readonly int[] Codes = [.. SystemTables.Codes.Where(code => ProjAnswers.Recorded[code].Length > 0)];

    [Fact]
    public void Each_code_is_within_a_metre_or_warns_of_the_distance() =>
        AssertRight([.. Codes.AsParallel().Select(code => Compare(code, $"{code}"))]);

    [ProgramFact("gdalsrsinfo")]
    [Trait("Speed", "Slow")]
    public void Each_WKT_that_GDAL_writes_is_within_a_metre_or_warns_of_the_distance()
    {
        const int CodesPerProcess = 1100;
        var spellings = Codes
            .Chunk(CodesPerProcess)
            .AsParallel()
            .SelectMany(ProjAnswers.Wkt)
            .SelectMany(system => system.Value.Select(wkt => (Code: system.Key, Wkt: wkt)))
            .ToLookup(spelling => spelling.Wkt, spelling => spelling.Code);
        Assert.InRange(spellings.Count, 2.5 * Codes.Length, 3 * Codes.Length);

        // Some codes have the very same WKT, which can only be one of them.
        AssertRight([
            .. spellings
                .AsParallel()
                .Select(alike =>
                    alike.Select(code => Compare(code, alike.Key)).MinBy(outcome => outcome.Fault is not null)!
                ),
        ]);
    }

    [ProgramFact("gdalsrsinfo")]
    [Trait("Speed", "Slow")]
    public void The_recorded_places_are_those_that_PROJ_gives()
    {
        const int OneIn = 50;
        foreach ((int code, Landing[] landings) in ProjAnswers.Landings(Codes.Where((_, index) => index % OneIn == 0)))
            Assert.Equal(ProjAnswers.Recorded[code], landings);
    }

    [Fact]
    public void The_only_systems_with_no_places_have_a_negative_scale_which_PROJ_cannot_run() =>
        Assert.All(SystemTables.Codes.Except(Codes), code => Assert.Equal(-1, ProjectionOf(code)?.Scale));

    private static Projection? ProjectionOf(int code) => SystemTables.System(code)!.Projection;

    private static void AssertRight(Outcome[] outcomes)
    {
        string[] faults = [.. outcomes.Select(outcome => outcome.Fault).OfType<string>()];
        Assert.True(faults.Length == 0, $"{faults.Length} faults:\n{string.Join('\n', faults.Take(30))}");
        Assert.InRange(outcomes.Count(outcome => outcome.Warns), 1, MostShareOfWarnings * outcomes.Length);
    }

    /// <summary>A doubt at one place must not excuse a fault at another, so each is also tried alone.</summary>
    private static Outcome Compare(int code, string crs)
    {
        Landing[] landings = ProjAnswers.Recorded[code];
        Outcome whole = Compare(code, crs, landings);
        if (whole is not { Fault: null, Warns: true })
            return whole;
        IEnumerable<string?> faults = landings.Select(landing => Compare(code, crs, [landing]).Fault);
        return whole with { Fault = faults.FirstOrDefault(fault => fault is not null) };
    }

    private static Outcome Compare(int code, string crs, Landing[] landings)
    {
        string positions = string.Join(',', landings.Select(landing => $"[{landing.Source.X},{landing.Source.Y}]"));
        SourceMap map;
        try
        {
            map = Read($$"""{"type":"MultiPoint","coordinates":[{{positions}}]}""", new() { Crs = crs, Threads = 1 });
        }
        catch (MapException refusal)
        {
            // On an ellipsoid, Cassini's is a series that is meant for a strip, and is refused beyond one.
            bool isWorldwide = SystemTables.System(code)!.Area == Area.World;
            bool isDue = isWorldwide && ProjectionOf(code)?.Method == ProjectionMethod.Cassini;
            return new(isDue ? null : $"{code} is refused, as {crs}: {refusal.Message}", Warns: true);
        }

        double metres = map.Positions().Zip(landings, (place, landing) => Metres(place, landing.Place)).Max();
        double allowed = map.Warnings.Select(DoubtOfShift).Append(1).Max();
        return new(metres <= allowed ? null : $"{code} is {metres:F1} m out, as {crs}", map.Warnings.Count > 0);
    }

    private static double DoubtOfShift(string warning) =>
        Doubt().Match(warning) is { Success: true } doubt
            ? double.Parse(doubt.Groups["metres"].Value, CultureInfo.InvariantCulture)
            : 0;

    [GeneratedRegex(@"up to (?<metres>\d+) m\. To choose the shift")]
    private static partial Regex Doubt();

    private sealed record Outcome(string? Fault, bool Warns);
}
