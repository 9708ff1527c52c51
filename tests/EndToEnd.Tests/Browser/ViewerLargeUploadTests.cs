using System.Collections.Concurrent;
using System.Net;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using TopoTiles.Cli.Hosting;
using TopoTiles.Cli.Uploading;

namespace TopoTiles.EndToEnd.Tests.Browser;

public sealed class ViewerLargeUploadTests(Emulator storage, Chromium chromium)
    : IClassFixture<Emulator>,
        IClassFixture<Chromium>,
        IDisposable
{
    private const int ThreeBlocks = 17 << 20;

    private static readonly SampleMap Map = SampleMap.First;
    private static readonly Dictionary<string, string> SmallBodies = new() { ["TopoTiles__MaxUploadMegabytes"] = "1" };

    private readonly Scratch files = new();

    public void Dispose() => files.Dispose();

    [BrowserFact]
    public async Task A_file_that_the_server_would_refuse_goes_to_its_own_Azurite_with_its_options_and_is_drawn()
    {
        string[] arguments = ["--data", files.PathOf("data"), "--azurite-port", $"{FreePorts.Take(3)}"];
        await using LocalHost host = await LocalHost.StartWithAsync(arguments, SmallBodies);
        await using Tab tab = await OpenAsync(host);
        await tab.Page.EvaluateExpressionAsync("document.querySelector('#options').value = 'attribution=© us'");
        await tab.Page.EvaluateExpressionAsync("document.querySelector('#private').checked = true");

        // The first is never offered to the server, and the second is refused by it.
        foreach (var (id, length) in ((string, int)[])[("large", ThreeBlocks), ("middling", 2 << 20)])
        {
            await PickAsync(tab, id, length);

            await tab.SeeAsync("#maps [aria-current]", $"{id}\nprivate, ready");
            await tab.SeeAsync("#attribution", "© us");
            await tab.DrawnAsync();
            await host.AssertServesAsync($"maps/{id}", Map, $"?token={await host.TokenAsync(id)}");
        }
    }

    [BrowserFact]
    public async Task It_shows_its_progress_and_a_fault_or_a_refused_URL_costs_only_one_block()
    {
        await AllowAsync(ViewerCors.RuleFor("*"));
        await using StorageProxy proxy = await StorageProxy.StartAsync(storage);
        await using LocalHost host = await LocalHost.StartWithAsync(["--connection", proxy.Connection], SmallBodies);
        await using Tab tab = await OpenAsync(host);
        var secondBlock = new TaskCompletionSource<Fault>(TaskCreationOptions.RunContinuationsAsynchronously);
        Task<Fault> passed = Task.FromResult(Fault.None);
        var fates = new ConcurrentQueue<Task<Fault>>([
            passed,
            secondBlock.Task,
            Task.FromResult(Fault.Refuse403),
            passed,
            Task.FromResult(Fault.LostReply),
        ]);
        proxy.Intercept = call => call.WritesUpload && fates.TryDequeue(out var fate) ? fate : passed;
        var urls = new ConcurrentQueue<string>();
        tab.Page.Request += (_, sent) => urls.Enqueue(sent.Request.Url);

        await PickAsync(tab, "shaky", ThreeBlocks);

        await tab.SeeAsync("#sent", $"{16 / 17.0}"[..4]);
        secondBlock.SetResult(Fault.Busy503);
        await tab.SeeAsync("#maps [aria-current]", "shaky\nready");
        Assert.Equal(3 + 3, proxy.Calls.Count(call => call.WritesUpload && call.Target.Contains("blockid=")));
        Assert.Equal(2, urls.Count(url => url.Contains("/shaky/uploads")));
        BlobDownloadResult stored = await storage.Uploads.GetBlobClient("shaky").DownloadContentAsync();
        Assert.True(stored.Content.ToMemory().Span.SequenceEqual(Map.PaddedTo(ThreeBlocks)));
    }

    [BrowserFact]
    public async Task With_no_CORS_rule_the_server_takes_what_it_can_and_the_page_names_the_cure_for_the_rest()
    {
        await AllowAsync(ViewerCors.RuleFor("https://elsewhere.example"));
        var settings = new Dictionary<string, string> { ["TopoTiles__MaxUploadMegabytes"] = "5" };
        await using LocalHost host = await LocalHost.StartWithAsync(["--connection", storage.Connection], settings);
        await using Tab tab = await OpenAsync(host);

        await PickAsync(tab, "taken", (int)Uploader.LargestRequest + 1);
        await tab.SeeAsync("#maps [aria-current]", "taken\nready");
        Assert.Contains(tab.Errors, error => error.Contains("CORS"));

        await PickAsync(tab, "refused", 6 << 20);
        await tab.SeeAsync("#upload-error", "CORS rule");
        Assert.Equal(HttpStatusCode.NotFound, await host.StatusOfAsync("maps/refused"));
    }

    private async Task AllowAsync(BlobCorsRule rule)
    {
        var blobs = new BlobServiceClient(storage.Connection);
        BlobServiceProperties properties = await blobs.GetPropertiesAsync();
        properties.Cors = [rule];
        await blobs.SetPropertiesAsync(properties);
    }

    private async Task<Tab> OpenAsync(LocalHost host)
    {
        Tab tab = await chromium.OpenAsync($"{host.Url}?map=absent");
        await tab.SeeAsync("#notice", "There is no map");
        return tab;
    }

    private async Task PickAsync(Tab tab, string id, int length)
    {
        string path = files.PathOf($"{id}.geojson");
        await File.WriteAllBytesAsync(path, Map.PaddedTo(length));
        await (await tab.Page.QuerySelectorAsync("#file")).UploadFileAsync(path);
    }
}
