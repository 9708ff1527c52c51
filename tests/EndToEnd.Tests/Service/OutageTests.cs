using System.Net;
using Microsoft.Extensions.Configuration;
using TopoTiles.Service;
using TopoTiles.Service.Serving;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>What an instance serves while storage is down.</summary>
public sealed class OutageTests(Emulator storage) : ProxiedTests(storage)
{
    /// <summary>Far longer than a record is trusted, and far shorter than the default of the setting.</summary>
    private static readonly TimeSpan Settled = TimeSpan.FromMinutes(2);

    [Theory]
    [InlineData(Fault.Reset)]
    [InlineData(Fault.Refuse403)]
    public async Task Public_tiles_that_are_held_are_served_for_the_stated_time_and_no_cache_may_keep_them(Fault fault)
    {
        string id = $"held-{(int)fault}";
        string version = await Direct.PublishAsync(id, Older.Bytes);
        await Proxied.AssertServesAsync($"maps/{id}", Older);

        BeginOutage(Proxied, fault);

        await Proxied.AssertServesAsync($"maps/{id}", Older);
        using var named = await Proxied.SendAsync("GET", TileOf($"{id}/versions/{version}"));
        Assert.Equal((HttpStatusCode.OK, "no-store"), (named.StatusCode, named.Header("Cache-Control")));
        Assert.Equal(HttpStatusCode.OK, await Proxied.StatusOfAsync($"maps/{id}/tiles.json"));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await Proxied.StatusOfAsync($"maps/{id}"));

        Proxied.Advance(new Settings().Outage);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await Proxied.StatusOfAsync(TileOf(id)));
    }

    [Theory]
    [InlineData("0", 0, HttpStatusCode.ServiceUnavailable)]
    [InlineData("7200", 3600, HttpStatusCode.OK)]
    [InlineData("7200", 7200, HttpStatusCode.ServiceUnavailable)]
    public async Task A_setting_names_the_time(string seconds, int secondsDown, HttpStatusCode expected)
    {
        IConfiguration configuration = new ConfigurationBuilder()
            .AddInMemoryCollection([new("TopoTiles:OutageSeconds", seconds)])
            .Build();
        await using Instance host = await Instance.StartAsync(Proxy.Connection, new Settings().With(configuration));
        await Direct.PublishAsync("timed", Older.Bytes);
        await host.AssertServesAsync("maps/timed", Older);

        BeginOutage(host);
        host.Advance(TimeSpan.FromSeconds(secondsDown));

        Assert.Equal(expected, await host.StatusOfAsync(TileOf("timed")));
    }

    [Fact]
    public async Task A_private_map_or_version_answers_as_an_unknown_one_does_even_with_its_token()
    {
        await Direct.PublishAsync("secret", Older.Bytes, "?access=private");
        string old = await Direct.PublishAsync("opened", Older.Bytes, "?access=private");
        await Direct.PublishAsync("opened", Newer.Bytes, "?access=public");
        string[] paths =
        [
            $"{TileOf("secret")}?token={await Direct.TokenAsync("secret")}",
            $"{TileOf($"opened/versions/{old}")}?token={await Direct.TokenAsync("opened")}",
        ];
        foreach (string path in paths)
            Assert.Equal(HttpStatusCode.OK, await Proxied.StatusOfAsync(path));

        BeginOutage(Proxied, Fault.Busy503);

        string unknown = await RefusalAsync(TileOf("unknown"));
        foreach (string path in paths)
        {
            Assert.Equal(unknown, await RefusalAsync(path));
            Assert.Equal(unknown, await RefusalAsync(path.Split('?')[0]));
        }
    }

    [Theory]
    [InlineData("here")]
    [InlineData("elsewhere")]
    public async Task A_map_that_was_seen_to_close_stays_closed(string where)
    {
        await Direct.PublishAsync(where, Older.Bytes);
        await Proxied.AssertServesAsync($"maps/{where}", Older);
        await (where == "here" ? Proxied : Direct).PutAsync(where, Older.Bytes, "?access=private");
        if (where == "elsewhere")
            Assert.Equal(HttpStatusCode.NotFound, await Proxied.StatusOfAsync($"maps/{where}"));

        BeginOutage(Proxied);

        await RefusalAsync(TileOf(where));
    }

    [Fact]
    public async Task A_tile_whose_chunks_are_not_held_is_a_503()
    {
        await Direct.PublishAsync("unread", Older.Bytes);
        await Proxied.JsonAsync("maps/unread/tiles.json");

        BeginOutage(Proxied);

        await RefusalAsync(TileOf("unread"));
    }

    [Fact]
    public async Task A_map_that_was_closed_during_the_outage_is_not_served_once_storage_is_back()
    {
        await Direct.PublishAsync("closed", Older.Bytes);
        await Proxied.AssertServesAsync("maps/closed", Older);
        BeginOutage(Proxied, Fault.Refuse403);
        Assert.Equal(HttpStatusCode.OK, await Proxied.StatusOfAsync(TileOf("closed")));

        await Direct.PutAsync("closed", Older.Bytes, "?access=private");
        Proxy.Intercept = StorageProxy.Pass;
        Proxied.Advance(MapFinder.Freshness);

        Assert.Equal(HttpStatusCode.NotFound, await Proxied.StatusOfAsync(TileOf("closed")));
    }

    [Fact]
    public async Task Once_storage_is_known_to_be_down_a_reader_does_not_wait_for_it()
    {
        await Direct.PublishAsync("prompt", Older.Bytes);
        await Proxied.AssertServesAsync("maps/prompt", Older);
        BeginOutage(Proxied, Fault.Refuse403);
        Assert.Equal(HttpStatusCode.OK, await Proxied.StatusOfAsync(TileOf("prompt")));

        // Wound back, the clock keeps the failure recent however slow the test. A reader who waited would get a 404.
        await Direct.PutAsync("prompt", Older.Bytes, "?access=private");
        Proxy.Intercept = StorageProxy.Pass;
        Proxied.Advance(-Settled / 2);

        Assert.Equal(HttpStatusCode.OK, await Proxied.StatusOfAsync(TileOf("prompt")));
        await Wait.UntilAsync(async () => await Proxied.StatusOfAsync(TileOf("prompt")) == HttpStatusCode.NotFound);
    }

    private static string TileOf(string map) => $"maps/{map}/tiles/{Older.Tiles[3]}.mvt";

    private void BeginOutage(Instance host, Fault fault = Fault.Refuse403)
    {
        Proxy.Intercept = _ => Task.FromResult(fault);
        host.Advance(Settled);
    }

    private async Task<string> RefusalAsync(string path)
    {
        using var answer = await Proxied.SendAsync("GET", path);
        return await answer.ProblemAsync(HttpStatusCode.ServiceUnavailable);
    }
}
