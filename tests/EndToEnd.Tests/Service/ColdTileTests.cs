using System.Collections.Concurrent;
using TopoTiles.Engine.Plane;
using TopoTiles.Service;

namespace TopoTiles.EndToEnd.Tests.Service;

public sealed class ColdTileTests(Emulator storage) : ProxiedTests(storage)
{
    private static readonly SampleMap Small = new(1, side: 19, verticesPerBorder: 30),
        TenTimesTheArea = new(1, side: 60, verticesPerBorder: 30);

    [Theory]
    [InlineData("small")]
    [InlineData("large")]
    public async Task A_new_instance_reads_at_most_8_entities_in_3_round_trips_for_a_tile(string id)
    {
        SampleMap map = id == "small" ? Small : TenTimesTheArea;
        await Direct.PublishAsync(id, map.Bytes);
        Assert.True(
            id == "small" || (await Storage.ChunksOfAsync(id)).Count > 8,
            "The map must have more entities than a tile may read."
        );

        foreach (TileId tile in map.Tiles)
        {
            // A call that comes after another was answered is a round trip later. Holding each lets those of one trip gather.
            var answered = new ConcurrentDictionary<string, int>();
            Proxy.Calls.Clear();
            Proxy.Intercept = async call =>
            {
                int trip = answered.Values.DefaultIfEmpty().Max() + 1;
                await Task.Delay(trip < 3 ? 0 : 400);
                answered.TryAdd(call.Target, trip);
                return Fault.None;
            };
            await using Instance cold = await Instance.StartAsync(Proxy.Connection);

            Assert.Equal(map.Cut(id, tile), await cold.Http.GetByteArrayAsync($"maps/{id}/tiles/{tile}.mvt"));

            Assert.All(Proxy.Calls, call => Assert.True(call.ReadsRecord || call.ReadsChunk, call.Target));
            Assert.InRange(answered.Count, 3, 8);
            Assert.Equal(3, answered.Values.Max());
        }
    }

    [Fact]
    public async Task A_hundred_requests_for_one_cold_tile_read_it_once_and_cut_it_once()
    {
        await Direct.PublishAsync("crowd", Older.Bytes);
        var (reached, fate) = Proxy.Hold(call => call.ReadsChunk && !call.Target.Contains("manifest"));

        Task<byte[][]> tiles = Task.WhenAll(
            Enumerable
                .Range(0, 100)
                .Select(_ => Proxied.Http.GetByteArrayAsync($"maps/crowd/tiles/{Older.Tiles[3]}.mvt"))
        );
        await reached;
        await Wait.UntilAsync(() => Proxied.Measured("topotiles.cache.lookups", "tiles") == 100);
        fate.SetResult(Fault.None);

        Assert.All(await tiles, tile => Assert.Equal(Older.Cut("crowd", Older.Tiles[3]), tile));
        Assert.Equal(1, Proxied.Measured("topotiles.tile.cut.duration"));
        Assert.Equal(
            Proxy.Calls.Where(call => call.ReadsChunk).Distinct().Count(),
            Proxied.Measured("topotiles.cache.lookups", "miss", "chunks") + 1
        );
    }

    [Fact]
    public async Task The_caches_stay_within_their_bytes_and_keep_what_was_used_last()
    {
        const int Budget = 1 << 20;
        await using Instance tight = await Instance.StartAsync(
            Storage.Connection,
            new Settings { CacheBytes = Budget }
        );
        await Direct.PublishAsync("tight", Older.Bytes);
        TileId[] tiles = [.. Enumerable.Range(0, 1000).Select(step => Older.TileAt(step / 1000.0, 0.4, 22))];

        foreach (TileId tile in tiles)
        {
            await tight.Http.GetByteArrayAsync($"maps/tight/tiles/{tile}.mvt");
            Assert.InRange(tight.Measured("topotiles.cache.size"), 1, Budget);
        }

        await tight.Http.GetByteArrayAsync($"maps/tight/tiles/{tiles[^1]}.mvt");
        Assert.Equal(1000, tight.Measured("topotiles.tile.cut.duration"));
        await tight.Http.GetByteArrayAsync($"maps/tight/tiles/{tiles[0]}.mvt");
        Assert.Equal(1001, tight.Measured("topotiles.tile.cut.duration"));
    }
}
