using System.Collections.Concurrent;
using TopoTiles.EndToEnd.Tests.Exporting;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;
using TopoTiles.Service.Serving;
using TopoTiles.Service.Storage;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>A small budget makes a small map crowded, and so gives it many cells.</summary>
public sealed class ManyCellsTests(Emulator storage) : ProxiedTests(storage)
{
    private const int MaxZoom = 12;
    private const int Budget = 2000;

    private static readonly SampleMap Parcels = new(1, side: 16, verticesPerBorder: 20);

    [Fact]
    public async Task The_service_gives_the_tiles_that_export_writes_and_no_others()
    {
        using var scratch = new Scratch();
        string file = scratch.PathOf("parcels.geojson");
        await File.WriteAllBytesAsync(file, Parcels.Bytes);
        await Exports.RunAsync(
            file,
            "-o",
            scratch.PathOf("out"),
            "--maxzoom",
            $"{MaxZoom}",
            "--maxtilebytes",
            $"{Budget}"
        );
        await PublishAsync("parcels");

        Dictionary<string, string> served = [];
        foreach (TileId tile in Enumerable.Range(0, MaxZoom + 1).SelectMany(TilesAround))
        {
            if (await Direct.Http.GetByteArrayAsync($"maps/parcels/tiles/{tile}.mvt") is { Length: > 0 } bytes)
                served[$"{tile}"] = Exports.Hash(bytes);
        }

        Assert.InRange(served.Count, 150, 400);
        Assert.Equal(Exports.ReadFolder(scratch.PathOf("out")), served);
    }

    [Fact]
    public async Task The_chunks_of_four_cells_are_read_in_one_round_trip()
    {
        Manifest manifest = await PublishAsync("corner");
        TilePlan plan = TilesAround(MaxZoom).Select(tile => manifest.Plan(tile)).First(plan => plan.Sheets.Count == 4);

        // No chunk is given until all have been asked for.
        ConcurrentDictionary<string, bool> asked = [];
        var askedForAll = new TaskCompletionSource<Fault>(TaskCreationOptions.RunContinuationsAsynchronously);
        Proxy.Intercept = call =>
        {
            if (!call.ReadsChunk || call.Target.Contains("manifest"))
                return Task.FromResult(Fault.None);
            asked[call.Target] = true;
            if (asked.Count == plan.Keys.Count)
                askedForAll.TrySetResult(Fault.None);
            return askedForAll.Task;
        };

        string path = $"maps/corner/tiles/{plan.Tile}.mvt";
        Assert.Equal(await Direct.Http.GetByteArrayAsync(path), await Proxied.Http.GetByteArrayAsync(path));
        Assert.Equal(plan.Keys.Count, asked.Count);
    }

    /// <summary>The tiles of a zoom that the map lies in, and a ring of others.</summary>
    private static IEnumerable<TileId> TilesAround(int zoom)
    {
        TileId northWest = Parcels.TileAt(0, 1, zoom);
        TileId southEast = Parcels.TileAt(1, 0, zoom);
        int last = (1 << zoom) - 1;
        for (int x = Math.Max(0, northWest.X - 1); x <= Math.Min(last, southEast.X + 1); x++)
        {
            for (int y = Math.Max(0, northWest.Y - 1); y <= Math.Min(last, southEast.Y + 1); y++)
                yield return new TileId(zoom, x, y);
        }
    }

    private async Task<Manifest> PublishAsync(string id)
    {
        string version = await Direct.PublishAsync(id, Parcels.Bytes, $"?maxzoom={MaxZoom}&maxtilebytes={Budget}");
        Manifest manifest = await Direct.Get<VersionReader>().ManifestAsync(new VersionId(id, version));
        Assert.InRange(manifest.Tree.Descendants().Count(), 16, int.MaxValue);
        return manifest;
    }
}
