using System.IO.Compression;
using System.Text;
using TopoTiles.Engine.Maps;
using TopoTiles.Service;
using TopoTiles.Service.Ingestion;

namespace TopoTiles.EndToEnd.Tests.Service;

public sealed class MemoryTests(Emulator storage) : ProxiedTests(storage)
{
    [Fact]
    public async Task An_instance_admits_only_as_much_as_its_memory_holds()
    {
        await using Instance small = await Instance.StartAsync(
            Proxy.Connection,
            new Settings { IngestionBytes = 64 * Settings.Megabyte }
        );
        await Direct.PutAsync("admitted", Older.Bytes);

        await AssertRunsAloneAsync(small, "admitted");
    }

    [Fact]
    public async Task An_upload_whose_ingestion_died_is_tried_alone()
    {
        await Direct.PutAsync("again", Older.Bytes);
        await ClaimAndDieAsync("again");
        Proxied.Advance(Lease);

        await AssertRunsAloneAsync(Proxied, "again");
    }

    [Fact]
    public async Task A_map_that_outgrows_its_estimate_is_tried_alone_before_it_fails_and_the_old_version_stays()
    {
        await using LocalHost host = await LocalHost.StartWithAsync(
            ["--connection", Storage.Connection],
            new Dictionary<string, string> { ["DOTNET_GCHeapHardLimit"] = $"{192 << 20:X}" }
        );
        await host.IngestAsync("vast", Older.Bytes);

        await host.PutAsync("vast", Zigzag(vertices: 20_000_000));

        Assert.Contains("more memory than this instance has", (await host.WaitAsync("vast", "failed")).Text("error"));
        Assert.Equal(1, host.Process.Error.AsSpan().Count("will be tried alone"));
        await host.AssertServesAsync("maps/vast", Older);
    }

    [Fact]
    public async Task A_spill_goes_to_disk_only_beyond_the_allowance_and_a_disk_that_fails_is_named_as_the_cause()
    {
        using var scratch = new Scratch();
        byte[] texts = LongTexts(megabytes: 80);

        await using (LocalHost roomy = await StartWithNoDiskAsync(scratch, ingestionMegabytes: 900))
            await roomy.IngestAsync("texts", texts);

        await using LocalHost tight = await StartWithNoDiskAsync(scratch, ingestionMegabytes: 100);
        await tight.PutAsync("texts", texts);

        string error = (await tight.WaitAsync("texts", "failed")).Text("error");
        Assert.Contains("more temporary disk than this instance has", error);
        Assert.DoesNotContain(scratch.Folder, error);
        Assert.Equal(1, tight.Process.Error.AsSpan().Count("ran out of temporary disk, and will be tried alone"));
    }

    [Theory]
    [InlineData(2048)]
    [InlineData(4096)]
    public void A_large_upload_may_spill_into_most_of_the_memory_for_ingestion(int instanceMegabytes)
    {
        // The heap may take three quarters of an instance, and ingestion 60% of that.
        long budget = instanceMegabytes * Settings.Megabyte * 45 / 100;

        Allowance allowance = Allowance.For(1000 * Settings.Megabyte, "{"u8, budget);

        Assert.True(allowance.IsAll);
        Assert.InRange(allowance.Bound(new TilingOptions()).SpillMemory, budget * 45 / 100, budget * 90 / 100);
    }

    /// <summary>Points far apart, with attributes that pack to almost nothing.</summary>
    private static byte[] LongTexts(int megabytes)
    {
        const int PointsPerMegabyte = 10;
        string text = new('a', (int)Settings.Megabyte / PointsPerMegabyte);
        var packed = new MemoryStream();
        using (var lines = new StreamWriter(new GZipStream(packed, CompressionLevel.Optimal)))
        {
            for (int point = 0; point < megabytes * PointsPerMegabyte; point++)
            {
                string geometry = $$"""{"type":"Point","coordinates":[{{point % 40}},{{point / 40}}]}""";
                lines.WriteLine(
                    $$"""{"type":"Feature","properties":{"text":"{{point}}{{text}}"},"geometry":{{geometry}}}"""
                );
            }
        }

        return packed.ToArray();
    }

    /// <summary>A line that packs far tighter than any real one.</summary>
    private static byte[] Zigzag(int vertices)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            byte[] stretch = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat("[0,0],[1,1],", 500)));
            gzip.Write("""{"type":"LineString","coordinates":["""u8);
            for (int written = 0; written < vertices; written += 1000)
                gzip.Write(stretch);
            gzip.Write("[0,0]]}"u8);
        }

        return packed.ToArray();
    }

    /// <summary>A host whose temporary folder does not exist.</summary>
    private Task<LocalHost> StartWithNoDiskAsync(Scratch scratch, int ingestionMegabytes) =>
        LocalHost.StartWithAsync(
            ["--connection", Storage.Connection],
            new Dictionary<string, string>
            {
                ["TMPDIR"] = scratch.PathOf("missing"),
                ["TMP"] = scratch.PathOf("missing"),
                ["TopoTiles__IngestionMegabytes"] = $"{ingestionMegabytes}",
            }
        );

    private async Task AssertRunsAloneAsync(Instance instance, string id)
    {
        string other = $"after-{id}";
        await Direct.PutAsync(other, Newer.Bytes);
        var (reached, fate) = Proxy.Hold(call => call.WritesChunk);
        Task first = instance.TriggerAsync(id);
        await reached;

        Task second = instance.TriggerAsync(other);
        await Wait.UntilAsync(() => Proxy.Calls.Any(call => call.ReadsUpload && call.Target.Contains(other)));
        await Task.Delay(500);
        Assert.Equal("queued", (await Direct.JsonAsync($"maps/{other}")).Text("state"));

        fate.SetResult(Fault.None);
        await Task.WhenAll(first, second);
        await Direct.AssertServesAsync($"maps/{other}", Newer);
    }
}
