namespace TopoTiles.Benchmarks.Suites;

/// <summary>The file commands as whole processes, beside mapshaper.</summary>
internal static class ToolSuite
{
    public static double Mapshaper(Bench bench)
    {
        string[] arguments =
        [
            Bench.Package("mapshaper", "bin", "mapshaper"),
            bench.CoverageFile(bench.Vertices),
            "-simplify",
            "10%",
            "planar",
            "-o",
            "force",
            bench.PathOf("peer.geojson"),
        ];
        return Bench.Seconds(() => Bench.Execute("node", arguments));
    }

    public static Task Files(Bench bench)
    {
        string map = bench.CoverageFile(bench.Vertices);
        double[] seconds = bench.Medians(
            () => Mapshaper(bench),
            () => Tool("simplify", map, "--keep", "10%", "--planar", "-o", bench.PathOf("out.geojson")),
            () => Tool("export", map, "--maxzoom", "10", "-o", bench.PathOf("out.pmtiles"))
        );

        Bench.Heading("process", "time", "of mapshaper's");
        Bench.Row("`mapshaper -simplify 10% planar`", $"{seconds[0]:0.00} s", "");
        Bench.Row(
            "`topotiles simplify --keep 10% --planar`",
            $"{seconds[1]:0.00} s",
            $"{seconds[1] / seconds[0]:0.00}"
        );
        Bench.Row(
            "`topotiles export --maxzoom 10`, to PMTiles",
            $"{seconds[2]:0.00} s",
            $"{seconds[2] / seconds[0]:0.00}"
        );
        return Task.CompletedTask;
    }

    private static double Tool(params string[] arguments) =>
        Bench.Seconds(() => Bench.Execute("dotnet", [Bench.Tool, .. arguments]));
}
