using System.Globalization;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using NetTopologySuite.Geometries;
using TopoTiles.Engine;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Serving.Streaming;

namespace TopoTiles.EndToEnd.Tests.Streaming;

/// <summary>
/// The JavaScript client on a map of many cells. The host has no setting for small ones, so this serves it.
/// </summary>
public sealed class CellClientTests
{
    private const int Size = 30;

    private static readonly double[] Stops = [6, 3, 2, 1.5, 1, 0.4, 0.2, 0.1, 0.05, 0.02, 0.01, 0];

    /// <summary>Parts of a polygon that met along a seam would not be valid.</summary>
    [Fact]
    public async Task A_chequerboard_is_valid_at_every_stop_and_ends_as_it_does_in_one_cell()
    {
        using TileSet many = Build(new TilingOptions { CellCapacity = 100, Tolerance = 8 });
        using TileSet one = Build(new TilingOptions());
        Assert.InRange(many.Manifest.Tree.Descendants().Count(), 50, 5000);
        Assert.Empty(one.Manifest.Tree.Children);

        List<Geometry[]> maps = await StreamAsync(many);
        Geometry[] whole = (await StreamAsync(one))[^1];

        Assert.InRange(maps.Count, Stops.Length, 30);
        foreach (Geometry[] map in maps)
        {
            Assert.All(map, colour => Assert.True(colour.IsValid));
            Assert.All(map, colour => Assert.Single(map, other => colour.Relate(other, "2********")));
        }

        Assert.Equal(3, maps[^1].Length);
        Assert.All(whole.Zip(maps[^1]), pair => Assert.True(pair.First.EqualsTopologically(pair.Second)));
    }

    /// <summary>It lies around the middle of the world, so some of its borders are on seams.</summary>
    private static TileSet Build(TilingOptions options)
    {
        var random = new Random(11);
        var features = Enumerable
            .Range(0, Size * Size)
            .GroupBy(_ => Math.Max(0, random.Next(-4, 3)), Square)
            .Select(squares => new { type = "MultiPolygon", coordinates = squares.ToArray() })
            .Select(geometry => new { type = "Feature", geometry });
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(new { type = "FeatureCollection", features });
        return Tiler.Build(_ => MapReader.Read(new MemoryStream(json), "chequers", new ReadOptions()), options);
    }

    private static int[][][] Square(int index)
    {
        int x = (index % Size) - (Size / 2);
        int y = (index / Size) - (Size / 2);
        int[] first = [x, y];
        int[][] ring = [first, [x + 1, y], [x + 1, y + 1], [x, y + 1], first];
        return [ring];
    }

    private static async Task<List<Geometry[]>> StreamAsync(TileSet set)
    {
        await using WebApplication site = LoopbackServer.On([0]).Build();
        site.Run(http => SendAsync(http, set));
        await site.StartAsync();

        using var client = new StreamClient(new Uri(site.Urls.Single()), "chequers", new { stops = Stops });
        Assert.Equal("complete", (await client.EndAsync())[^1]);
        return [.. client.Batches.Select(batch => StreamClient.Read(batch).Select(found => found.Geometry).ToArray())];
    }

    private static async Task SendAsync(HttpContext http, TileSet set)
    {
        var stream = new MapStream(set.Manifest, Pixels("from"), Pixels("to"));
        await foreach (ReadOnlyMemory<byte> frame in stream.Frames(Load, http.RequestAborted))
            await http.Response.Body.WriteAsync(frame);

        double? Pixels(string name) =>
            http.Request.Query[name] is [string text] ? double.Parse(text, CultureInfo.InvariantCulture) : null;

        ValueTask<Chunk> Load(ChunkKey key, CancellationToken cancel) => new(Chunk.Decode(set.Chunks[key]));
    }
}
