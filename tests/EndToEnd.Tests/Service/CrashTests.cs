using System.Text.Json.Nodes;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>Real processes, killed with no warning, on an Azurite that lives on.</summary>
public sealed class CrashTests(Emulator storage) : ProxiedTests(storage)
{
    private const string Stages = "queueing reading noding ranking packing budgeting storing publishing published";

    private static readonly Dictionary<string, string> Settings = new()
    {
        ["TopoTiles__LeaseSeconds"] = "2",
        ["Logging__LogLevel__TopoTiles"] = "Debug",
    };

    [Fact]
    public async Task Killed_at_each_stage_readers_see_the_old_version_whole_and_then_the_new_one_whole()
    {
        SampleMap[] editions = [new(1, side: 24, verticesPerBorder: 30), new(2, side: 24, verticesPerBorder: 30)];
        LocalHost host = await StartAsync(Proxy.Connection);
        try
        {
            await host.IngestAsync("crash", editions[1].Bytes);
            foreach (var (round, stage) in Stages.Split(' ').Index())
            {
                SampleMap next = editions[round % 2],
                    old = editions[(round + 1) % 2];
                string before = (await Direct.WaitAsync("crash")).Text("version");

                await KillAtAsync(host, stage, next);

                // A new instance has nothing cached, so it sees just what storage holds.
                await using (Instance reader = await Instance.StartAsync(Storage.Connection))
                    await reader.AssertServesAsync("maps/crash", stage == "published" ? next : old);

                await host.DisposeAsync();
                host = await StartAsync(Proxy.Connection);
                await host.WaitAsync("crash", status => status.Text("version") != before);
                await host.WaitAsync("crash");
                await host.AssertServesAsync("maps/crash", next);
                await host.AssertServesAsync($"maps/crash/versions/{before}", old);
            }
        }
        finally
        {
            await host.DisposeAsync();
        }
    }

    [Fact]
    public async Task Racing_uploads_to_two_hosts_on_one_account_end_with_the_newest_served()
    {
        LocalHost[] hosts = await Task.WhenAll(StartAsync(Storage.Connection), StartAsync(Storage.Connection));
        await using LocalHost one = hosts[0],
            other = hosts[1];
        SampleMap[] editions =
        [
            .. Enumerable.Range(0, 6).Select(edition => new SampleMap(edition, side: 20 - 3 * edition)),
        ];

        // In turn, each smaller and so quicker than the one before; then all at once, where the blob tells which came last.
        foreach (var (index, edition) in editions.Index())
        {
            await hosts[index % 2].PutAsync("race", edition.Bytes);
            await Task.Delay(220);
        }
        await AssertBothServeAsync(editions[^1]);

        await Task.WhenAll(editions.Select((edition, index) => hosts[index % 2].PutAsync("race", edition.Bytes)));
        long length = (await Storage.Uploads.GetBlobClient("race").GetPropertiesAsync()).Value.ContentLength;
        await AssertBothServeAsync(editions.Single(edition => edition.Bytes.Length == length));

        async Task AssertBothServeAsync(SampleMap newest)
        {
            JsonNode status = await one.WaitAsync("race");
            Assert.Equal(status.Text("version"), (await other.WaitAsync("race")).Text("version"));
            await one.AssertServesAsync("maps/race", newest);
            await other.AssertServesAsync("maps/race", newest);
        }
    }

    private static Task<LocalHost> StartAsync(string connection) =>
        LocalHost.StartWithAsync(["--connection", connection], Settings);

    private async Task KillAtAsync(LocalHost host, string stage, SampleMap upload)
    {
        // The engine's stages make no call to hold, so the log tells of them, and the first write after them is held.
        int reads = 0,
            logged = host.Process.Error.Length;
        var (reached, fate) = Proxy.Hold(call =>
            stage switch
            {
                "queueing" => call.WritesState("Queued"),
                "reading" => call.ReadsUpload && Interlocked.Increment(ref reads) > 1,
                "storing" => call.WritesChunk && call.Target.Contains("manifest"),
                "publishing" or "published" => call.WritesState("Ready"),
                _ => call.WritesChunk,
            }
        );
        Task sent = host.PutAsync("crash", upload.Bytes);
        if (stage is "noding" or "ranking" or "packing" or "budgeting")
            await Wait.UntilAsync(
                () => host.Process.Error.AsSpan(logged).Contains($"crash: {stage}", StringComparison.Ordinal),
                () => host.Process.Error
            );
        else
            await reached;

        // The switch takes effect, but the host never hears that it did.
        if (stage == "published")
        {
            Proxy.Intercept = call => Task.FromResult(Fault.LostReply);
            fate.SetResult(Fault.LostReply);
            await Direct.WaitAsync("crash");
        }
        host.Process.Kill();
        fate.TrySetResult(Fault.Reset);
        Proxy.Intercept = StorageProxy.Pass;
        await sent.ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
        );
    }
}
