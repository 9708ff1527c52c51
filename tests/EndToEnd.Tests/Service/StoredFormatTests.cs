using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Azure.Data.Tables;
using TopoTiles.Engine.Tests.Oracles;
using TopoTiles.Service.Ingestion;
using TopoTiles.Service.Storage;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>A map as one format stored it, which every later build must serve. See docs/storage.md.</summary>
public abstract class StoredFormatTests(Emulator storage, int format) : IClassFixture<Emulator>, IAsyncLifetime
{
    protected Emulator Storage => storage;

    protected string Id => $"format-{format}";

    protected string SourcePath => Path.Combine(Folder, "source.geojson");

    protected string StoredPath => Path.Combine(Folder, "stored.json");

    protected string Token => $"?token={Fixture.Token}";

    private protected Instance Host { get; private set; } = null!;

    private protected Stored Fixture { get; private set; } = null!;

    private string Folder => Path.Combine(Checkout.Root, "tests", "EndToEnd.Tests", "Service", $"Format{format}");

    public virtual async Task InitializeAsync()
    {
        Host = await Instance.StartAsync(storage.Connection);
        await Host.Get<StorageAccount>().PrepareAsync(Patience.Long, default);
        Fixture = JsonSerializer.Deserialize<Stored>(await File.ReadAllTextAsync(StoredPath))!;
        await RestoreAsync(storage.Maps, Fixture.Maps);
        await RestoreAsync(storage.Chunks, Fixture.Chunks);
        await Host.Get<Sweeper>().CleanUpAsync(default);
    }

    public async Task DisposeAsync() => await Host.DisposeAsync();

    [Fact]
    public async Task The_stored_map_is_served_as_it_was_and_can_be_replaced()
    {
        Assert.All(Fixture.Chunks, entity => Assert.Equal(format, Convert.FromBase64String(entity.Text("Data0"))[0]));
        JsonNode status = await Host.JsonAsync($"maps/{Id}{Token}");
        Assert.All(Fixture.Status, member =>
            Assert.True(JsonNode.DeepEquals(member.Value, status[member.Key]), member.Key)
        );
        Assert.Equal(HttpStatusCode.OK, await Host.StatusOfAsync($"maps/{Id}/stream{Token}&to=0"));
        await AssertTilesAsync($"maps/{Id}");

        await Host.PublishAsync(Id, SampleMap.First.Bytes);
        await Host.AssertServesAsync($"maps/{Id}", SampleMap.First, Token);
        await AssertTilesAsync($"maps/{Id}/versions/{status["version"]}");
    }

    /// <summary>A later build may start a ring elsewhere or order parts otherwise, but may not move one vertex.</summary>
    private static void AssertSame(DecodedTile expected, DecodedTile actual)
    {
        Assert.NotEmpty(expected.Features);
        Assert.Equal(expected.Features.Count, actual.Features.Count);
        foreach ((DecodedTile.Feature was, DecodedTile.Feature now) in expected.Features.Zip(actual.Features))
        {
            Assert.Equal((was.Layer, was.Id), (now.Layer, now.Id));
            Assert.Equal(was.Attributes, now.Attributes);
            Assert.Equal(was.Geometry.Normalized().AsText(), now.Geometry.Normalized().AsText());
        }
    }

    private static async Task RestoreAsync(TableClient table, JsonObject[] entities)
    {
        foreach (JsonObject json in entities)
        {
            var entity = new TableEntity(json.ToDictionary(property => property.Key, ValueOf));
            await table.UpsertEntityAsync(entity, TableUpdateMode.Replace);
        }
    }

    private static object ValueOf(KeyValuePair<string, JsonNode?> property) =>
        property.Value!.GetValueKind() switch
        {
            JsonValueKind.Number => (int)property.Value,
            JsonValueKind.True or JsonValueKind.False => (bool)property.Value,
            _ when property.Key.StartsWith("Data", StringComparison.Ordinal) => Convert.FromBase64String(
                (string)property.Value!
            ),
            _ => (string)property.Value!,
        };

    private async Task AssertTilesAsync(string path)
    {
        foreach ((string tile, byte[] bytes) in Fixture.Tiles)
        {
            byte[] served = await Host.Http.GetByteArrayAsync($"{path}/tiles/{tile}.mvt{Token}");
            AssertSame(DecodedTile.Of(bytes), DecodedTile.Of(served).AssertSound());
        }
    }

    /// <summary>The entities of both tables, and what the build that wrote them answered.</summary>
    internal sealed record Stored(
        JsonObject[] Maps,
        JsonObject[] Chunks,
        string Token,
        JsonObject Status,
        Dictionary<string, byte[]> Tiles
    );
}
