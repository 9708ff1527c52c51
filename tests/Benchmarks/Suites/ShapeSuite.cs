using TopoTiles.Benchmarks.Maps;
using TopoTiles.Engine;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Benchmarks.Suites;

/// <summary>
/// Hostile shapes, for each method. The ratio is of the time for each vertex and crossing, to the synthetic map's.
/// </summary>
internal static class ShapeSuite
{
    private static readonly SimplificationMethod[] Methods =
    [
        .. Enum.GetValues<SimplificationMethod>().Where(method => method != SimplificationMethod.Grid),
    ];

    public static Task Run(Bench bench)
    {
        int size = bench.Vertices / 4;
        string[] maps = ["coverage", .. Shapes.Named.Keys];
        Outcome[][] byMethod = [.. Methods.Select(method => Measure(bench, maps, size, method))];
        Work[] work = [.. maps.Select((map, row) => Work.Of(Job.MapNamed(map, size), byMethod[0][row].Vertices))];

        Bench.Heading(["map", "vertices", "crossings", .. Methods.Select(MethodSuite.NameOf)]);
        for (int row = 0; row < maps.Length; row++)
        {
            Bench.Row([
                row == 0 ? "the synthetic map" : maps[row],
                $"{work[row].Vertices:N0}",
                $"{work[row].Crossings:N0}",
                .. byMethod.Select(outcomes => Cell(outcomes, row)),
            ]);
        }

        return Task.CompletedTask;

        string Cell(Outcome[] outcomes, int row)
        {
            double ratio = outcomes[row].Seconds / work[row].Total / (outcomes[0].Seconds / work[0].Total);
            return $"{outcomes[row].Seconds:0.00} s ({ratio:0.0}×)";
        }
    }

    private static Outcome[] Measure(Bench bench, string[] maps, int size, SimplificationMethod method) =>
        bench.Medians([.. maps.Select(map => (Func<Outcome>)(() => Job.Rank(map, size, method: method)))]);

    /// <param name="Vertices">As the source has them: a border between two polygons counts twice.</param>
    /// <param name="Crossings">The vertices that noding adds. Many edges that cross at one place add one.</param>
    private readonly record struct Work(long Vertices, long Crossings)
    {
        public long Total => Vertices + Crossings;

        public static Work Of(SourceMap map, long nodedVertices)
        {
            Position[] positions =
            [
                .. map
                    .Layers.SelectMany(layer => layer.Features)
                    .SelectMany(feature => feature.Parts)
                    .SelectMany(part => part.Positions.ToArray()),
            ];
            return new Work(positions.Length, Math.Max(0, nodedVertices - positions.Distinct().Count()));
        }
    }
}
