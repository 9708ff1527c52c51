namespace TopoTiles.EndToEnd.Tests.Exporting;

[Collection(DemoHost.Name)]
public sealed class ServedExportTests(DemoHost demo) : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public async Task Each_format_holds_the_tiles_that_the_server_gives_and_no_others()
    {
        string file = NpmPackages.PathOf("world-atlas", "countries-110m.json");
        await demo.Host.IngestAsync(
            "countries-110m",
            File.ReadAllBytes(file),
            "?maxzoom=4&tolerance=2&method=weighted&maxtilebytes=9000"
        );
        var served = new Dictionary<string, string>();
        foreach (
            string tile in from z in Enumerable.Range(0, 5)
            from x in Enumerable.Range(0, 1 << z)
            from y in Enumerable.Range(0, 1 << z)
            select $"{z}/{x}/{y}"
        )
        {
            if (
                await demo.Host.Http.GetByteArrayAsync($"maps/countries-110m/tiles/{tile}.mvt") is { Length: > 0 } bytes
            )
                served[tile] = Exports.Hash(bytes);
        }

        foreach (string output in new[] { "out.pmtiles", "out.mbtiles", "out" })
            await Exports.RunAsync(
                file,
                "-o",
                scratch.PathOf(output),
                "--maxzoom",
                "4",
                "--tolerance",
                "2",
                "--method",
                "weighted",
                "--maxtilebytes",
                "9000"
            );

        Assert.InRange(served.Count, 200, 340);
        Assert.Equal(served, (await Exports.ReadPmTilesAsync(scratch.PathOf("out.pmtiles"))).Tiles);
        Assert.Equal(served, Exports.ReadMbTiles(scratch.PathOf("out.mbtiles")));
        Assert.Equal(served, Exports.ReadFolder(scratch.PathOf("out")));
    }

    [ProgramFact("ogrinfo")]
    public async Task GDAL_reads_a_served_tile()
    {
        Outcome read = await ChildProcess.RunAsync(
            "ogrinfo",
            "-ro",
            "-where",
            "name = 'Kansas'",
            $"MVT:{demo.Host.Url}maps/demo/tiles/4/3/6.mvt",
            "states"
        );

        Assert.True(read.ExitCode == 0, read.Error);
        Assert.Contains("id (String) = 20", read.Output);
        Assert.Contains("POLYGON ((", read.Output);
    }
}
