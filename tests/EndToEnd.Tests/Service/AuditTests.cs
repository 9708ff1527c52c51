using System.Globalization;
using System.IO.Compression;
using System.Text.Json.Nodes;
using TopoTiles.Engine;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Exporting;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using Xunit.Abstractions;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>Real maps, through the running host, before a judge that shares no code with it.</summary>
[Collection(DemoHost.Name)]
public sealed class AuditTests(DemoHost demo, ITestOutputHelper output)
{
    private const string Python = "/usr/bin/python3";

    private static readonly Dictionary<string, (int MaxZoom, string? Points)> Maps = new()
    {
        ["communes"] = (9, null),
        ["countries"] = (4, "places"),
        ["contours"] = (12, null),
        ["farms"] = (11, null),
    };

    // The bytes are tippecanoe 2.82's for the same tiles, with -pn -pt. It was not run on the farms.
    [AuditTheory]
    [InlineData("communes", 0.85 * 773_920)]
    [InlineData("countries", 600_618)]
    [InlineData("contours", 0.85 * 144_125)]
    [InlineData("farms", double.PositiveInfinity)]
    public async Task The_audit_finds_no_fault_in_fewer_bytes_than_tippecanoe_takes(string map, double mostBytes) =>
        Assert.InRange(await AuditAsync(map, "vw"), 1, mostBytes);

    [AuditTheory]
    [InlineData("dp")]
    [InlineData("weighted")]
    public async Task It_finds_none_with_the_other_methods(string method)
    {
        foreach (string map in Maps.Keys)
            Assert.True(await AuditAsync(map, method) > 0);
    }

    [AuditTheory]
    [InlineData("communes")]
    [InlineData("countries")]
    [InlineData("contours")]
    [InlineData("farms")]
    public async Task Sixteen_cells_or_more_make_no_fault_and_at_most_4_percent_more_bytes(string map)
    {
        using var scratch = new Scratch();
        SourceMap source = MapReader.Read(new MemoryStream(Upload(map)), map, new ReadOptions());
        var options = new TilingOptions { MaxZoom = Maps[map].MaxZoom + 1 };
        using TileSet one = Tiler.Build(_ => source, options with { MaxTileBytes = int.MaxValue });
        using TileSet many = Enumerable
            .Range(0, 30)
            .Select(step => (int)(one.Manifest.Counts.Vertices * Math.Pow(0.8, step)))
            .Select(capacity => Tiler.Build(_ => source, options with { CellCapacity = capacity }))
            .First(set => set.Manifest.Tree.Descendants().Count(cell => cell.Children.Length == 0) >= 16);
        Assert.Empty(one.Manifest.Tree.Children);

        Export(one, scratch.PathOf("one"));
        double allowed = 1.04 * GzippedBytes(scratch.PathOf("one"));
        Export(many, scratch.PathOf("many"));
        Assert.InRange(GzippedBytes(scratch.PathOf("many")), 1, allowed);
        await JudgeAsync(map, scratch.PathOf("many"));

        static void Export(TileSet set, string folder)
        {
            using var export = new TileExport(folder);
            export.Write(set, "map");
        }

        // The last zoom shows everything, whatever the cells.
        int GzippedBytes(string folder)
        {
            int bytes = Directory
                .GetDirectories(folder)
                .Where(zoom => Path.GetFileName(zoom) != $"{options.MaxZoom}")
                .SelectMany(zoom => Directory.GetFiles(zoom, "*.mvt", SearchOption.AllDirectories))
                .Sum(tile => Compression.Gzip(File.ReadAllBytes(tile)).Length);
            output.WriteLine($"{Path.GetFileName(folder)}: {bytes} bytes");
            return bytes;
        }
    }

    private async Task<int> AuditAsync(string map, string method)
    {
        await demo.Host.IngestAsync(map, Upload(map), $"?method={method}");
        return await JudgeAsync(map, $"{demo.Host.Url}maps/{map}/tiles");
    }

    /// <summary>Fails on any fault, and returns the gzipped bytes of the tiles that were judged.</summary>
    private async Task<int> JudgeAsync(string map, string tiles)
    {
        var (maxZoom, points) = Maps[map];
        Outcome audit = await ChildProcess.RunAsync(
            Python,
            [
                Checkout.Shared("tools", "audit-tiles"),
                $"{tiles}/{{z}}/{{x}}/{{y}}.mvt",
                PathOf(map),
                "--max-zoom",
                $"{maxZoom}",
                .. points is null ? [] : (string[])["--points", PathOf(points)],
            ]
        );

        output.WriteLine(audit.Output);
        Assert.True(audit.ExitCode == 0, audit.Output + audit.Error);
        string[] lines = audit.Output.TrimEnd().Split('\n');
        if (points is not null)
            Assert.Equal(
                JsonNode.Parse(await File.ReadAllTextAsync(PathOf(points)))!["features"]!.AsArray().Count,
                Count(lines[0], "points")
            );
        return Count(lines[^1], "gzip_bytes");
    }

    private static byte[] Upload(string map) =>
        Maps[map].Points is { } points ? Zip(map, points) : File.ReadAllBytes(PathOf(map));

    private static string PathOf(string map) => Checkout.Shared("data", "audit", $"{map}.geojson");

    private static int Count(string line, string name) =>
        int.Parse(line.Split($" {name}=")[1].Split(' ')[0], CultureInfo.InvariantCulture);

    private static byte[] Zip(params string[] layers)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
            Array.ForEach(layers, layer => zip.CreateEntryFromFile(PathOf(layer), $"{layer}.geojson"));
        return bytes.ToArray();
    }

    private sealed class AuditTheoryAttribute : TheoryAttribute
    {
        public AuditTheoryAttribute() =>
            Skip = Checkout.SharedIsAbsent
                ?? (
                    Checkout.IsCi || Directory.Exists("/usr/lib/python3/dist-packages/shapely")
                        ? null
                        : "Needs Debian's python3-shapely."
                );
    }
}
