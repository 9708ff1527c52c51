using System.Text.Json;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.EndToEnd.Tests.Exporting;

/// <summary>GDAL is stricter about a tile's bytes than the web clients are, and QGIS reads tiles through it.</summary>
public sealed class GdalReadsTilesTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [ProgramFact("ogrinfo")]
    public async Task It_opens_tiles_whose_features_have_no_attributes_or_the_id_0()
    {
        string path = scratch.PathOf("bare.geojsonl");
        await File.WriteAllTextAsync(
            path,
            """
            {"type":"Feature","id":0,"properties":{},"geometry":{"type":"Point","coordinates":[179.9,2]}}
            {"type":"Feature","properties":{"a":null},"geometry":{"type":"LineString","coordinates":[[0,0],[9,9],[0,0]]}}
            {"type":"Feature","properties":{"a":""},"geometry":{"type":"Polygon","coordinates":[[[0,0],[90,0],[90,60],[0,0]]]}}
            """
        );
        await AssertReadsEveryTileAsync(path, maxZoom: 4);
    }

    [SharedTheory]
    [InlineData("communes", 8)]
    [InlineData("contours", 12)]
    [InlineData("countries", 3)]
    [InlineData("farms", 10)]
    [InlineData("places", 3)]
    public Task It_opens_every_tile_of_a_real_map(string map, int maxZoom) =>
        AssertReadsEveryTileAsync(Checkout.Shared("data", "audit", $"{map}.geojson"), maxZoom);

    private async Task AssertReadsEveryTileAsync(string map, int maxZoom)
    {
        string folder = scratch.PathOf("tiles");
        await Exports.RunAsync(map, "-o", folder, "--maxzoom", $"{maxZoom}");

        string script = Path.Combine(Checkout.Root, "tests", "EndToEnd.Tests", "Exporting", "count-features.py");
        Outcome read = await ChildProcess.RunAsync("/usr/bin/python3", script, folder);
        Assert.True(read.ExitCode == 0, read.Error);
        Dictionary<string, int> expected = Directory
            .GetFiles(folder, "*.mvt", SearchOption.AllDirectories)
            .ToDictionary(tile => tile, tile => DecodedTile.IdsOf(File.ReadAllBytes(tile)).Length);
        Assert.NotEmpty(expected);
        Assert.Equal(expected, JsonSerializer.Deserialize<Dictionary<string, int>>(read.Output));
    }
}
