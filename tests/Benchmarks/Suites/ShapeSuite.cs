using TopoTiles.Benchmarks.Maps;
using TopoTiles.Engine;

namespace TopoTiles.Benchmarks.Suites;

/// <summary>Hostile shapes, beside the synthetic map of the same size, for each method.</summary>
internal static class ShapeSuite
{
    public static Task Run(Bench bench)
    {
        int size = bench.Vertices / 4;
        string[] maps = ["coverage", .. Shapes.Named.Keys];
        SimplificationMethod[] methods = Enum.GetValues<SimplificationMethod>();
        Outcome[][] runs =
        [
            .. methods.Select(method =>
                bench.Medians([.. maps.Select(map => (Func<Outcome>)(() => Job.Rank(map, size, method: method)))])
            ),
        ];

        Bench.Heading([$"{size:N0} vertices", .. methods.Select(MethodSuite.NameOf)]);
        foreach ((int row, string map) in maps.Index())
            Bench.Row([
                row == 0 ? "the synthetic map" : map,
                .. runs.Select(method =>
                    $"{method[row].Seconds:0.00} s"
                    + (row == 0 ? "" : $" ({method[row].Seconds / method[0].Seconds:0.0}×)")
                ),
            ]);
        return Task.CompletedTask;
    }
}
