using System.Collections.Concurrent;
using System.Diagnostics;
using TopoTiles.Engine.Plane;
using Xunit.Abstractions;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>The load takes both cores, so it runs when no other test does.</summary>
[CollectionDefinition(nameof(LoadTests), DisableParallelization = true)]
public sealed class LoadTestsRunAlone;

[Collection(nameof(LoadTests))]
public sealed class LoadTests(Emulator storage, ITestOutputHelper output) : IClassFixture<Emulator>
{
    private const int Clients = 64,
        Seconds = 60,
        Uploads = 6;

    [Fact]
    public async Task Sixty_four_clients_for_a_minute_of_uploads_get_no_error_and_no_mixed_tile_and_memory_levels_off()
    {
        SampleMap[] editions = [new(1, side: 30, verticesPerBorder: 30), new(2, side: 30, verticesPerBorder: 30)];
        var random = new Random(4);
        TileId[] tiles =
        [
            .. Enumerable
                .Range(0, 3000)
                .Select(_ => editions[0].TileAt(random.NextDouble(), random.NextDouble(), random.Next(6, 16)))
                .Distinct(),
        ];
        byte[][][] expected =
        [
            .. editions.Select(edition => tiles.Select(tile => edition.Cut("load", tile)).ToArray()),
        ];

        // The caches are too small for the versions, so they evict all the while.
        await using LocalHost host = await LocalHost.StartWithAsync(
            ["--connection", storage.Connection],
            new Dictionary<string, string> { ["TopoTiles__CacheMegabytes"] = "16" }
        );
        var versions = new ConcurrentQueue<(string Version, int Edition)>([
            ((await host.IngestAsync("load", editions[0].Bytes)).Text("version"), 0),
        ]);
        var clock = Stopwatch.StartNew();
        int[] seen = new int[editions.Length];
        List<long> memory = [];

        await Task.WhenAll([
            .. Enumerable.Range(0, Clients).Select(seed => Task.Run(() => ReadAsync(new Random(seed)))),
            UploadAsync(),
            WatchAsync(),
        ]);

        int third = memory.Count / 3;
        long middle = memory[third..^third].Max(),
            last = memory[^third..].Max();
        output.WriteLine(
            $"{seen.Sum()} tiles of {versions.Count} versions. Megabytes: {string.Join(' ', memory.Where((_, second) => second % 5 == 0).Select(bytes => bytes >> 20))}"
        );
        Assert.True(versions.Count > 2 && seen.All(count => count > Clients), "The load must span the uploads.");
        Assert.True(
            last < 1.25 * middle,
            $"Memory grew from {middle >> 20} MB in the middle third to {last >> 20} MB in the last."
        );

        async Task ReadAsync(Random choice)
        {
            while (clock.Elapsed.TotalSeconds < Seconds)
            {
                int tile = choice.Next(tiles.Length);
                var (version, edition) = choice.Next(2) == 0 ? (null, -1) : versions.TakeLast(2).First();
                byte[] bytes = await host.Http.GetByteArrayAsync(
                    $"maps/load/{(version is null ? "" : $"versions/{version}/")}tiles/{tiles[tile]}.mvt"
                );
                int whole = Array.FindIndex(expected, all => all[tile].AsSpan().SequenceEqual(bytes));
                Assert.True(
                    whole >= 0 && (version is null || whole == edition || bytes.Length == 0),
                    $"{tiles[tile]} is not a tile of version {version ?? "either"}."
                );
                Interlocked.Increment(ref seen[whole]);
            }
        }

        async Task UploadAsync()
        {
            for (int upload = 1; upload <= Uploads && clock.Elapsed.TotalSeconds < Seconds; upload++)
            {
                await Wait.UntilAsync(() => clock.Elapsed.TotalSeconds > (upload - 0.8) * Seconds / Uploads);
                versions.Enqueue(
                    ((await host.IngestAsync("load", editions[upload % 2].Bytes)).Text("version"), upload % 2)
                );
            }
        }

        async Task WatchAsync()
        {
            for (; clock.Elapsed.TotalSeconds < Seconds; await Task.Delay(1000))
            {
                using var process = Process.GetProcessById(host.Process.Id);
                memory.Add(process.WorkingSet64);
            }
        }
    }
}
