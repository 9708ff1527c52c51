using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Azure.Data.Tables;
using TopoTiles.Service.Http;
using TopoTiles.Service.Ingestion;
using TopoTiles.Service.Storage;

namespace TopoTiles.EndToEnd.Tests.Service;

public sealed class OrderingTests(Emulator storage) : ProxiedTests(storage)
{
    /// <summary>The calls at which an ingestion can be held up, in order.</summary>
    private static readonly Dictionary<string, Func<StorageCall, bool>> Steps = new()
    {
        ["queueing"] = call => call.WritesState("Queued"),
        ["reading"] = call => call.ReadsUpload,
        ["claiming"] = call => call.WritesState("Processing"),
        ["storing"] = call => call.WritesChunk,
        ["publishing"] = call => call.WritesState("Ready"),
    };

    public static TheoryData<string> StepNames => [.. Steps.Keys];

    [Fact]
    public async Task A_repeated_event_does_no_work_twice()
    {
        await Storage.DropAsync("twice.geojson", Older.Bytes);

        await Task.WhenAll(
            Enumerable.Range(0, 8).Select(index => (index % 2 == 0 ? Proxied : Direct).TriggerAsync("twice.geojson"))
        );
        Proxy.Calls.Clear();
        await Proxied.TriggerAsync("twice.geojson");

        Assert.Equal(1, Proxied.Measured("topotiles.ingestions") + Direct.Measured("topotiles.ingestions"));
        Assert.All(Proxy.Calls, call => Assert.True(call.ReadsRecord || call.Method == "HEAD", call.Target));
        await Direct.AssertServesAsync("maps/twice", Older);
    }

    [Theory]
    [MemberData(nameof(StepNames))]
    public async Task A_slow_older_upload_never_replaces_a_newer_one(string step)
    {
        string id = $"slow-{step}";
        await Storage.DropAsync(id, Older.Bytes);
        var (reached, fate) = Proxy.Hold(Steps[step]);
        Task slow = Proxied.TriggerAsync(id);
        await reached;

        string version = await Direct.PublishAsync(id, Newer.Bytes);
        fate.SetResult(Fault.None);
        await slow;

        Assert.Equal(version, (await Direct.WaitAsync(id)).Text("version"));
        await Proxied.AssertServesAsync($"maps/{id}", Newer);
        await Direct.Get<Sweeper>().CleanUpAsync(default);
        Assert.Equal([version], await Storage.VersionsOfAsync(id));
    }

    [Theory]
    [MemberData(nameof(StepNames))]
    public async Task A_map_deleted_during_ingestion_stays_deleted(string step)
    {
        string id = $"deleted-{step}";
        await Storage.DropAsync($"{id}.geojson", Older.Bytes);
        var (reached, fate) = Proxy.Hold(Steps[step]);
        Task ingestion = Proxied.TriggerAsync($"{id}.geojson");
        await reached;

        Assert.Equal(HttpStatusCode.NoContent, await Direct.StatusOfAsync($"maps/{id}", "DELETE"));
        fate.SetResult(Fault.None);
        await ingestion;
        await Direct.TriggerAsync($"{id}.geojson");
        await Direct.Get<Sweeper>().CleanUpAsync(default);

        Assert.Equal(HttpStatusCode.NotFound, await Proxied.StatusOfAsync($"maps/{id}"));
        Assert.Empty(await Storage.ChunksOfAsync(id));
    }

    [Theory]
    [MemberData(nameof(StepNames))]
    public async Task A_lost_reply_costs_no_second_ingestion(string step)
    {
        string id = $"lost-{step}";
        await Storage.DropAsync(id, Older.Bytes);
        var (reached, fate) = Proxy.Hold(Steps[step]);
        Task ingestion = Proxied.TriggerAsync(id);
        await reached;

        fate.SetResult(Fault.LostReply);
        await ingestion;

        Assert.Equal(
            (1, 1),
            (Proxied.Measured("topotiles.ingestions"), Proxied.Measured("topotiles.ingestions", "ready"))
        );
        await Direct.AssertServesAsync($"maps/{id}", Older);
    }

    [Theory]
    [InlineData(0, "older newer older newer")]
    [InlineData(1100, "newer older")]
    public async Task Of_two_blobs_with_one_id_the_newer_is_served(int millisecondsApart, string events)
    {
        string id = $"siblings{millisecondsApart}";
        await Storage.DropAsync($"{id}.json", Older.Bytes);
        await Task.Delay(millisecondsApart);
        await Storage.DropAsync($"{id}.geojson", Newer.Bytes);

        foreach (string which in events.Split(' '))
            await Direct.TriggerAsync(which == "older" ? $"{id}.json" : $"{id}.geojson");

        Assert.Equal(events.Split(' ').Length / 2, Direct.Measured("topotiles.ingestions"));
        await Direct.AssertServesAsync($"maps/{id}", Newer);
    }

    [Fact]
    public async Task A_silent_ingestion_shows_as_queued_then_failed_and_recovery_finishes_it()
    {
        await Direct.PublishAsync("dead", Older.Bytes);
        await Direct.PutAsync("dead", Newer.Bytes);
        await ClaimAndDieAsync("dead");
        await Direct.TriggerAsync("dead");
        Assert.Equal("processing", (await Direct.JsonAsync("maps/dead")).Text("state"));

        Direct.Advance(Lease);
        Assert.Equal("queued", (await Direct.JsonAsync("maps/dead")).Text("state"));
        Direct.Advance(StatusHandlers.RecoveryOverdue);
        Assert.Contains("stopped", (await Direct.WaitAsync("dead", "failed")).Text("error"));
        await Direct.AssertServesAsync("maps/dead", Older);

        await Direct.Get<Recovery>().RecoverAsync(default);
        await Direct.AssertServesAsync("maps/dead", Newer);
    }

    [Fact]
    public async Task An_upload_that_keeps_killing_its_instance_fails_for_good()
    {
        await Direct.PutAsync("killer", Older.Bytes);
        for (int attempt = 0; attempt < MapRecord.MaxAttempts; attempt++)
        {
            await ClaimAndDieAsync("killer");
            Direct.Advance(Lease);
        }

        await Direct.WaitAsync("killer", "failed");
        await Direct.TriggerAsync("killer");

        Assert.Contains("5 times", (await Direct.WaitAsync("killer", "failed")).Text("error"));
        Assert.Equal(0, Direct.Measured("topotiles.ingestions"));
    }

    [Fact]
    public async Task A_poison_message_fails_its_own_upload_and_no_later_one()
    {
        var blob = await Storage.DropAsync("poison", Older.Bytes);
        string message = JsonSerializer.Serialize(
            new
            {
                Type = "BlobTrigger",
                ContainerName = "maps",
                BlobName = "poison",
                ETag = blob.ETag.ToString("H"),
            }
        );

        await Direct.Get<Recovery>().PoisonedAsync(message, default);
        await Direct.WaitAsync("poison", "failed");

        await Direct.PutAsync("poison", Newer.Bytes);
        await Direct.Get<Recovery>().PoisonedAsync(message, default);
        Assert.Equal("queued", (await Direct.JsonAsync("maps/poison")).Text("state"));
    }

    [Fact]
    public async Task Recovery_finds_an_upload_whose_event_was_lost_and_one_whose_blob_was()
    {
        await Storage.DropAsync("unheard.geojson", Older.Bytes);
        await Direct.PutAsync("vanished", Older.Bytes);
        await Storage.Uploads.DeleteBlobAsync("vanished");
        Direct.Advance(Lease);

        await Direct.Get<Recovery>().RecoverAsync(default);

        await Direct.AssertServesAsync("maps/unheard", Older);
        Assert.Contains("deleted before", (await Direct.WaitAsync("vanished", "failed")).Text("error"));
        Assert.Empty(await Direct.Get<Recovery>().FindAsync(default));
    }

    [Fact]
    public async Task An_instance_that_stops_hands_its_upload_back()
    {
        await Direct.PutAsync("handed", Older.Bytes);
        using var stop = new CancellationTokenSource();
        var (reached, _) = Proxy.Hold(Steps["storing"]);
        Task ingestion = Proxied.TriggerAsync("handed", stop.Token);
        await reached;
        JsonNode working = await Direct.WaitAsync("handed", status => (string?)status["stage"] == "storing");

        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => ingestion);
        await Direct.TriggerAsync("handed");

        Assert.InRange((double)working["progress"]!, 0.5, 0.99);
        await Direct.AssertServesAsync("maps/handed", Older);
    }

    [Fact]
    public async Task An_old_version_is_readable_for_the_stated_time_and_then_removed()
    {
        string old = await Direct.PublishAsync("retired", Older.Bytes),
            current = await Direct.PublishAsync("retired", Newer.Bytes);

        Direct.Advance(TimeSpan.FromHours(23.9));
        await Direct.Get<Sweeper>().CleanUpAsync(default);
        await Direct.AssertServesAsync($"maps/retired/versions/{old}", Older);

        Direct.Advance(TimeSpan.FromHours(0.1));
        Assert.Equal(
            HttpStatusCode.NotFound,
            await Direct.StatusOfAsync($"maps/retired/versions/{old}/tiles/{Older.Tiles[2]}.mvt")
        );
        await Direct.Get<Sweeper>().CleanUpAsync(default);
        Assert.Equal([current], await Storage.VersionsOfAsync("retired"));
        await Proxied.AssertServesAsync("maps/retired", Newer);
    }

    [Fact]
    public async Task Clean_up_spares_a_version_that_is_being_written_and_forgets_old_deletions()
    {
        await Direct.PutAsync("forgotten", Older.Bytes);
        await Direct.SendAsync("DELETE", "maps/forgotten");
        await Direct.PutAsync("spared", Older.Bytes);
        var (reached, fate) = Proxy.Hold(Steps["publishing"]);
        Task ingestion = Proxied.TriggerAsync("spared");
        await reached;

        Direct.Advance(TimeSpan.FromDays(2));
        await Direct.Get<Sweeper>().CleanUpAsync(default);
        fate.SetResult(Fault.None);
        await ingestion;

        await Direct.AssertServesAsync("maps/spared", Older);
        Assert.False((await Storage.Maps.GetEntityIfExistsAsync<TableEntity>("forgotten", "map")).HasValue);
    }
}
