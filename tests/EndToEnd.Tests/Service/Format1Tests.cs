using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Azure.Data.Tables;
using NetTopologySuite.Algorithm.Distance;
using TopoTiles.Engine;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Tests.Oracles;
using TopoTiles.Service.Ingestion;
using TopoTiles.Service.Storage;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>A map as format 1 stored it, which every later build must serve. docs/storage.md tells how it was written.</summary>
public sealed class Format1Tests(Emulator storage) : IClassFixture<Emulator>
{
    private const string Id = "format-1";

    private static readonly string Folder = Path.Combine(
        Checkout.Root,
        "tests",
        "EndToEnd.Tests",
        "Service",
        "Format1"
    );
    private static readonly string StoredPath = Path.Combine(Folder, "stored.json");

    [Fact]
    public async Task The_stored_map_is_served_as_it_was_and_can_be_replaced()
    {
        await using Instance host = await Instance.StartAsync(storage.Connection);
        await host.Get<StorageAccount>().PrepareAsync(Patience.Long, default);
        if (Environment.GetEnvironmentVariable("TOPOTILES_WRITE_FIXTURE") == "1" && !File.Exists(StoredPath))
            await WriteAsync(host);

        Stored stored = JsonSerializer.Deserialize<Stored>(await File.ReadAllTextAsync(StoredPath))!;
        foreach (
            var (table, entities) in ((TableClient, JsonObject[])[])
                [(storage.Maps, stored.Maps), (storage.Chunks, stored.Chunks)]
        )
        {
            foreach (JsonObject entity in entities)
                await table.UpsertEntityAsync(ToEntity(entity), TableUpdateMode.Replace);
        }
        await host.Get<Sweeper>().CleanUpAsync(default);

        string token = $"?token={stored.Token}";
        JsonNode status = await host.JsonAsync($"maps/{Id}{token}");
        Assert.All(stored.Status, member =>
            Assert.True(JsonNode.DeepEquals(member.Value, status[member.Key]), member.Key)
        );
        Assert.Equal(HttpStatusCode.NotFound, await host.StatusOfAsync($"maps/{Id}"));
        Assert.Equal(HttpStatusCode.OK, await host.StatusOfAsync($"maps/{Id}/stream{token}&to=0"));
        await AssertTilesAsync($"maps/{Id}");

        await host.PublishAsync(Id, SampleMap.First.Bytes);
        await host.AssertServesAsync($"maps/{Id}", SampleMap.First, token);
        await AssertTilesAsync($"maps/{Id}/versions/{status["version"]}");

        async Task AssertTilesAsync(string path)
        {
            foreach (var (tile, bytes) in stored.Tiles)
                AssertAlike(
                    DecodedTile.Of(bytes),
                    DecodedTile.Of(await host.Http.GetByteArrayAsync($"{path}/tiles/{tile}.mvt{token}")).AssertSound()
                );
        }
    }

    // A later build may order or round a tile differently, but must show the same things in the same places.
    private static void AssertAlike(DecodedTile expected, DecodedTile actual)
    {
        Assert.NotEmpty(expected.Features);
        Assert.Equal(expected.Features.Count, actual.Features.Count);
        foreach (DecodedTile.Feature was in expected.Features)
        {
            DecodedTile.Feature now = actual.Features.Single(feature =>
                (feature.Layer, feature.Id) == (was.Layer, was.Id)
            );
            Assert.Equal(was.Attributes, now.Attributes);
            Assert.InRange(DiscreteHausdorffDistance.Distance(was.Geometry, now.Geometry), 0, 1.5);
        }
    }

    private static TableEntity ToEntity(JsonObject json) =>
        new(
            json.ToDictionary(
                property => property.Key,
                object (property) =>
                    property.Value!.GetValueKind() switch
                    {
                        JsonValueKind.Number => (int)property.Value,
                        JsonValueKind.True or JsonValueKind.False => (bool)property.Value,
                        _ => property.Key.StartsWith("Data", StringComparison.Ordinal)
                            ? Convert.FromBase64String((string)property.Value!)
                            : (string)property.Value!,
                    }
            )
        );

    private static async Task<JsonObject[]> DumpAsync(TableClient table) =>
        await table
            .QueryAsync<TableEntity>()
            .Select(entity =>
                JsonSerializer
                    .SerializeToNode(
                        entity.Where(property => property.Key is not ("Timestamp" or "odata.etag")).ToDictionary()
                    )!
                    .AsObject()
            )
            .ToArrayAsync();

    private async Task WriteAsync(Instance host)
    {
        string source = Path.Combine(Folder, "source.geojson");
        var version = new VersionId(
            Id,
            await host.PublishAsync(Id, await File.ReadAllBytesAsync(source), "?access=private")
        );

        // The same version again, in tiny chunks, so that so small a map has a tree of them.
        var options = new TilingOptions { ChunkCapacity = 100, Attribution = "© The TopoTiles authors" };
        await host.Get<ChunkTable>().DeleteAsync(version, Patience.Long, default);
        await host.Get<ChunkTable>()
            .WriteAsync(
                version,
                Tiler.Build(spill => MapReader.ReadFile(source, Id, new ReadOptions { Spill = spill }), options),
                _ => { },
                default
            );

        await using Instance reader = await Instance.StartAsync(storage.Connection);
        reader.Advance(TimeSpan.FromDays(200 * 365));
        string token = await reader.TokenAsync(Id);
        Dictionary<string, byte[]> tiles = [];
        foreach (int zoom in (int[])[0, 3, 6, 8, 11, 22])
        {
            foreach (
                TileId tile in (TileId[])
                    [DecodedTile.Locate(10.99, 45.7, zoom).Tile, DecodedTile.Locate(11.95, 45.82, zoom).Tile]
            )
                tiles[$"{tile}"] = await reader.Http.GetByteArrayAsync($"maps/{Id}/tiles/{tile}.mvt?token={token}");
        }

        var stored = new Stored(
            await DumpAsync(storage.Maps),
            await DumpAsync(storage.Chunks),
            token,
            (await reader.JsonAsync($"maps/{Id}?token={token}")).AsObject(),
            tiles
        );
        await File.WriteAllTextAsync(StoredPath, JsonSerializer.SerializeToNode(stored) + "\n");
    }

    /// <summary>The entities of both tables, and what the build that wrote them answered.</summary>
    private sealed record Stored(
        JsonObject[] Maps,
        JsonObject[] Chunks,
        string Token,
        JsonObject Status,
        Dictionary<string, byte[]> Tiles
    );
}
