using System.Collections.Concurrent;
using System.Net;
using System.Text;
using Azure.Data.Tables;
using TopoTiles.Engine.Tests.Oracles;
using TopoTiles.Service.Ingestion;
using TopoTiles.Service.Storage;

namespace TopoTiles.EndToEnd.Tests.Service;

public sealed class StorageFaultTests(Emulator storage) : ProxiedTests(storage)
{
    [Fact]
    public async Task With_a_fifth_of_all_calls_spoilt_the_local_host_serves_the_same_tiles_as_a_clean_run()
    {
        var large = new SampleMap(3, side: 30, verticesPerBorder: 60);
        var random = new Random(7);
        var injected = new ConcurrentBag<Fault>();
        Fault[] faults = [.. Enum.GetValues<Fault>().Except([Fault.None, Fault.Refuse403])];
        Proxy.Intercept = _ =>
        {
            lock (random)
            {
                Fault fault = random.Next(5) == 0 ? faults[random.Next(faults.Length)] : Fault.None;
                injected.Add(fault);
                return Task.FromResult(fault);
            }
        };
        await using LocalHost host = await LocalHost.StartWithAsync(["--connection", Proxy.Connection]);

        await Storage.DropAsync("dropped.geojson", large.Bytes);
        foreach (SampleMap map in (SampleMap[])[Older, large, Newer])
        {
            await host.IngestAsync("shaky", map.Bytes);
            await host.AssertServesAsync("maps/shaky", map);
        }

        await host.WaitAsync("dropped");
        await host.AssertServesAsync("maps/dropped", large);
        Assert.Equal(HttpStatusCode.NoContent, await host.StatusOfAsync("maps/shaky", "DELETE"));
        Assert.All(faults, fault => Assert.Contains(fault, injected));
    }

    [Fact]
    public async Task The_local_host_outlives_the_failure_of_its_blob_listener_and_starts_it_again()
    {
        // Recovery would wait longer than the test does, so only the listener can find the upload.
        await using LocalHost host = await LocalHost.StartWithAsync(
            ["--connection", Proxy.Connection],
            new Dictionary<string, string> { ["TopoTiles__LeaseSeconds"] = "600" }
        );

        Proxy.Intercept = call =>
            Task.FromResult(call.Target.Contains("/azure-webjobs-blobtrigger-") ? Fault.Refuse403 : Fault.None);
        await Wait.UntilAsync(
            () => host.Process.Error.Contains("Put off listening for blobs"),
            () => host.Process.Error
        );
        Proxy.Intercept = StorageProxy.Pass;

        await Storage.DropAsync("afterwards.geojson", Older.Bytes);
        await host.WaitAsync("afterwards");
    }

    [Theory]
    [InlineData(Fault.Reset)]
    [InlineData(Fault.Busy503)]
    public async Task When_storage_is_down_the_answer_is_503_and_soon_without_a_call(Fault outage)
    {
        await Direct.PublishAsync("outage", Older.Bytes);
        string path = $"maps/outage/tiles/{Older.Tiles[3]}.mvt";
        Proxy.Intercept = _ => Task.FromResult(outage);

        await AssertUnavailableAsync(path);
        await Wait.UntilAsync(async () =>
        {
            Proxy.Calls.Clear();
            await AssertUnavailableAsync(path);
            return Proxy.Calls.IsEmpty;
        });
        await AssertUnavailableAsync("maps");
        Assert.Equal(HttpStatusCode.OK, await Proxied.StatusOfAsync("health"));

        Proxy.Intercept = StorageProxy.Pass;
        await Wait.UntilAsync(async () => await Proxied.StatusOfAsync(path) == HttpStatusCode.OK);
        await Proxied.AssertServesAsync("maps/outage", Older);
    }

    [Fact]
    public async Task A_chunk_that_never_comes_is_a_503_and_not_a_partial_tile()
    {
        await Direct.PublishAsync("hung", Older.Bytes);
        var (_, fate) = Proxy.Hold(call => call.ReadsChunk && !call.Target.Contains("manifest"));

        await AssertUnavailableAsync($"maps/hung/tiles/{Older.Tiles[3]}.mvt");

        fate.SetResult(Fault.None);
        await Proxied.AssertServesAsync("maps/hung", Older);
    }

    [Fact]
    public async Task Each_try_is_one_call_because_the_SDK_does_not_retry_as_well()
    {
        Proxy.Intercept = _ => Task.FromResult(Fault.Error500);

        await AssertUnavailableAsync("maps/any");

        Assert.Equal(1 + Proxied.Measured("topotiles.storage.retries"), Proxy.Calls.Count);
    }

    [Theory]
    [InlineData("flipped", "damaged")]
    [InlineData("short", "damaged")]
    [InlineData("missing", "damaged")]
    [InlineData("newer", "newer format")]
    public async Task A_damaged_or_newer_chunk_is_an_error_that_says_so_and_a_new_upload_mends_it(
        string harm,
        string said
    )
    {
        await Direct.PublishAsync(harm, Older.Bytes);
        foreach (
            TableEntity entity in (await Storage.ChunksOfAsync(harm)).Where(entity =>
                !entity.PartitionKey.EndsWith("manifest", StringComparison.Ordinal)
            )
        )
        {
            byte[] bytes = entity.GetBinary("Data0");
            entity["Data0"] = harm switch
            {
                "flipped" => [.. bytes[..^1], (byte)~bytes[^1]],
                "newer" => [(byte)(bytes[0] + 1), .. bytes[1..]],
                _ => bytes[..^1],
            };
            await (
                harm == "missing" ? Storage.Chunks.DeleteEntityAsync(entity) : Storage.Chunks.UpsertEntityAsync(entity)
            );
        }

        Assert.Contains(
            said,
            await (await Proxied.SendAsync("GET", $"maps/{harm}/tiles/{Older.Tiles[3]}.mvt")).ProblemAsync(
                HttpStatusCode.InternalServerError
            )
        );

        await Proxied.PublishAsync(harm, Newer.Bytes);
        await Proxied.AssertServesAsync($"maps/{harm}", Newer);
    }

    [Fact]
    public async Task A_record_of_a_newer_format_is_reported_and_left_alone()
    {
        string version = await Direct.PublishAsync("future", Older.Bytes);
        await Storage.Maps.UpsertEntityAsync(new TableEntity("future", "map") { ["Format"] = 2 });

        await Proxied.Get<Sweeper>().CleanUpAsync(default);

        Assert.Contains(
            "newer format",
            await (await Proxied.SendAsync("GET", "maps/future")).ProblemAsync(HttpStatusCode.InternalServerError)
        );
        Assert.Equal([version], await Storage.VersionsOfAsync("future"));
        Assert.Equal(HttpStatusCode.OK, await Proxied.StatusOfAsync("maps"));
    }

    [Fact]
    public async Task Attributes_larger_than_an_entity_are_stored_within_the_limits_of_the_real_service()
    {
        byte[] noise = new byte[2 * ChunkTable.PartSize];
        new Random(1).NextBytes(noise);
        string text = Convert.ToBase64String(noise),
            id = new('x', 128);
        string feature =
            $$$"""{"type":"Feature","properties":{"text":"{{{text}}}"},"geometry":{"type":"Point","coordinates":[1,2]}}""";

        await Direct.PublishAsync(id, Encoding.UTF8.GetBytes(feature));

        List<TableEntity> entities = await Storage.ChunksOfAsync(id);
        Assert.Contains(entities, entity => entity.RowKey == "0002");
        Assert.All(entities, entity =>
        {
            Assert.True(entity.Count <= 252 && entity.PartitionKey.Length <= 512);
            Assert.All(entity.Select(property => property.Value).OfType<byte[]>(), bytes =>
                Assert.InRange(bytes.Length, 1, 64 * 1024)
            );
            Assert.InRange(
                entity.Select(property => property.Value).OfType<byte[]>().Sum(bytes => bytes.Length),
                1,
                1_000_000
            );
        });
        Assert.Equal(
            text,
            DecodedTile
                .Of(await Proxied.Http.GetByteArrayAsync($"maps/{id}/tiles/0/0/0.mvt"))
                .Features.Single()
                .Attributes["text"]
        );
    }

    private async Task AssertUnavailableAsync(string path)
    {
        using var answer = await Proxied.SendAsync("GET", path);
        Assert.Contains("Try again", await answer.ProblemAsync(HttpStatusCode.ServiceUnavailable));
        Assert.Equal(StorageCalls.Break, answer.Headers.RetryAfter?.Delta);
    }
}
