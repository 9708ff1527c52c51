using System.IO.Compression;
using System.Net;
using System.Text.Json.Nodes;
using TopoTiles.Cli.Uploading;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.EndToEnd.Tests.Service;

public sealed class UploadCommandTests(Emulator storage) : IClassFixture<Emulator>, IAsyncLifetime, IDisposable
{
    private const string Key = "the-write-key";

    private readonly Scratch files = new();
    private LocalHost host = null!;

    public async Task InitializeAsync() =>
        host = await LocalHost.StartWithAsync(
            ["--connection", storage.Connection, "--key", Key],
            new Dictionary<string, string> { ["TopoTiles__MaxUploadMegabytes"] = "1" }
        );

    public async Task DisposeAsync() => await host.DisposeAsync();

    public void Dispose() => files.Dispose();

    [Fact]
    public async Task It_follows_an_upload_to_its_end_and_says_how_that_went()
    {
        Outcome done = await UploadAsync("Parcels.geojson", SampleMap.First.Bytes, "--key", Key);
        Assert.True(done.ExitCode == 0, done.Error);
        Assert.Contains($"{host.Url}maps/parcels/tiles.json", done.Output);
        Assert.Contains("uploading", done.Error);

        Outcome unreadable = await UploadAsync(
            "broken.json",
            "{\"type\": oops"u8.ToArray(),
            "--id",
            "parcels",
            "--key",
            Key
        );
        Assert.Equal(1, unreadable.ExitCode);
        Assert.Contains("still served", unreadable.Error);

        Outcome keyless = await UploadAsync("Parcels.geojson", SampleMap.Second.Bytes, "--key", "wrong");
        Assert.Equal(1, keyless.ExitCode);
        Assert.Contains("--key", keyless.Error);
        Assert.Equal(HttpStatusCode.Unauthorized, await host.StatusOfAsync("maps/parcels/tokens", "POST"));
        Assert.Equal(2, (await UploadAsync("Parcels.geojson", SampleMap.Second.Bytes, "--id", "Not an id")).ExitCode);
        await host.AssertServesAsync("maps/parcels", SampleMap.First);

        Outcome unreachable = await Tool.RunAsync(
            "upload",
            files.PathOf("Parcels.geojson"),
            "--url",
            $"http://127.0.0.1:{FreePorts.Take()}"
        );
        Assert.Equal(1, unreachable.ExitCode);
        Assert.Contains("Cannot reach", unreachable.Error);
    }

    [Fact]
    public async Task A_private_map_too_large_for_a_request_goes_straight_to_its_blob()
    {
        byte[] large =
        [
            .. Enumerable.Repeat((byte)' ', 100),
            .. SampleMap.First.Bytes,
            .. Enumerable.Repeat((byte)' ', 9 << 20),
        ];

        Outcome done = await UploadAsync(
            "large.geojson",
            large,
            "--key",
            Key,
            "--access",
            "private",
            "--attribution",
            "© us"
        );

        Assert.True(done.ExitCode == 0, done.Error);
        Assert.Equal(HttpStatusCode.NotFound, await host.StatusOfAsync("maps/large"));
        var tileJson = new Uri(done.Output.Split("TileJSON: ")[1].Trim());
        Assert.Equal("© us", (await host.JsonAsync($"{tileJson}")).Text("attribution"));
        await host.AssertServesAsync("maps/large", SampleMap.First, tileJson.Query);
    }

    [Theory]
    [InlineData(Fault.None, 0)]
    [InlineData(Fault.Refuse403, 1)]
    public async Task A_large_file_goes_through_the_server_only_if_its_blob_cannot_be_written(Fault fault, int puts)
    {
        await using StorageProxy proxy = await StorageProxy.StartAsync(storage);
        await using LocalHost roomy = await LocalHost.StartWithAsync(["--connection", proxy.Connection]);
        proxy.Intercept = call => Task.FromResult(call.IsSigned ? fault : Fault.None);
        string id = $"routed-{puts}";
        await File.WriteAllBytesAsync(files.PathOf(id), SampleMap.First.PaddedTo((int)Uploader.LargestRequest + 1));

        Outcome done = await Tool.RunAsync("upload", files.PathOf(id), "--url", $"{roomy.Url}");

        Assert.True(done.ExitCode == 0, done.Error);
        Assert.Contains(proxy.Calls, call => call.IsSigned);
        Assert.Equal(puts, proxy.Calls.Count(call => call.WritesUpload && !call.IsSigned));
    }

    [Fact]
    public async Task A_file_of_control_points_goes_with_the_map_and_holds_its_line()
    {
        byte[] peak = """{"type":"LineString","coordinates":[[0,0],[1,0.2],[2,0]]}"""u8.ToArray();
        await File.WriteAllTextAsync(files.PathOf("wells.geojson"), """{"type":"Point","coordinates":[1,0.1]}""");

        await UploadAsync("free.geojson", peak, "--key", Key, "--tolerance", "8");
        await UploadAsync(
            "held.geojson",
            peak,
            "--key",
            Key,
            "--tolerance",
            "8",
            "--control",
            files.PathOf("wells.geojson")
        );

        foreach (var (id, vertices) in ((string, int)[])[("free", 2), ("held", 3)])
        {
            DecodedTile.Feature line = Assert.Single(
                DecodedTile.Of(await host.Http.GetByteArrayAsync($"maps/{id}/tiles/0/0/0.mvt")).Features
            );
            Assert.Equal((id, vertices), (line.Layer, line.Geometry.NumPoints));
        }
    }

    [SharedFact]
    public async Task A_loose_shapefile_goes_with_its_other_parts()
    {
        await ZipFile.ExtractToDirectoryAsync(
            Checkout.Shared("data", "files", "nyc_boroughs_stateplane_ft.zip"),
            files.Folder
        );

        Outcome done = await Tool.RunAsync(
            "upload",
            Directory.GetFiles(files.Folder, "*.shp", SearchOption.AllDirectories).Single(),
            "--id",
            "boroughs",
            "--url",
            $"{host.Url}",
            "--key",
            Key
        );

        Assert.True(done.ExitCode == 0, done.Error);
        JsonNode tileJson = await host.JsonAsync("maps/boroughs/tiles.json");
        Assert.Equal(-74.2556, (double)tileJson["bounds"]![0]!, 3);
        Assert.NotEmpty(tileJson["vector_layers"]![0]!["fields"]!.AsObject());
    }

    private async Task<Outcome> UploadAsync(string name, byte[] content, params string[] flags)
    {
        await File.WriteAllBytesAsync(files.PathOf(name), content);
        return await Tool.RunAsync(["upload", files.PathOf(name), "--url", $"{host.Url}", .. flags]);
    }
}
