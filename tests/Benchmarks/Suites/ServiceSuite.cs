using System.Diagnostics;
using System.Net;
using System.Text.Json.Nodes;
using Azure.Storage.Blobs;
using TopoTiles.Cli.Hosting;
using TopoTiles.EndToEnd.Tests.Fixtures;

namespace TopoTiles.Benchmarks.Suites;

/// <summary>The local host on Azurite: from a blob's arrival to ready, and the rate of cached tiles. Each run starts a new host.</summary>
internal static class ServiceSuite
{
    private const int Clients = 16;
    private const string Tile = "maps/coverage/tiles/8/58/98.mvt";

    private static readonly TimeSpan LoadTime = TimeSpan.FromSeconds(3),
        Patience = TimeSpan.FromMinutes(10);

    public static Task Run(Bench bench)
    {
        List<(double Health, double Tiles)> rates = [];
        double[] seconds = bench.Medians(
            () => ToolSuite.Mapshaper(bench),
            () => Serve(bench, rates).GetAwaiter().GetResult()
        );
        double health = Bench.Quantile(rates.Select(rate => rate.Health), 0.5),
            tiles = Bench.Quantile(rates.Select(rate => rate.Tiles), 0.5);

        Bench.Heading("work", "measured", "ratio");
        Bench.Row(
            "from the blob's arrival to `ready`",
            $"{seconds[1]:0.0} s",
            $"{seconds[1] / seconds[0]:0.00} of mapshaper's {seconds[0]:0.0} s"
        );
        Bench.Row(
            $"a cached tile, {Clients} clients",
            $"{tiles:N0} a second",
            $"{tiles / health:0.00} of the rate of `/health`"
        );
        return Task.CompletedTask;
    }

    private static async Task<double> Serve(Bench bench, List<(double, double)> rates)
    {
        int port = FreePorts.Take(),
            azurite = FreePorts.Take(3);
        string[] arguments =
        [
            Bench.Tool,
            "serve",
            "--port",
            $"{port}",
            "--azurite-port",
            $"{azurite}",
            "--data",
            bench.PathOf($"data-{port}"),
        ];
        using Process host = Process.Start(
            new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        try
        {
            Task<string> log = host.StandardError.ReadToEndAsync();
            while (
                !(
                    await host.StandardOutput.ReadLineAsync() ?? throw new InvalidOperationException(await log)
                ).StartsWith("Ready", StringComparison.Ordinal)
            )
                continue;
            _ = host.StandardOutput.ReadToEndAsync();

            using var http = new HttpClient
            {
                BaseAddress = new Uri($"http://127.0.0.1:{port}/"),
                DefaultRequestHeaders = { { "Accept-Encoding", "gzip" } },
            };
            await new BlobClient(
                Azurite.ConnectionTo(azurite, azurite + 1, azurite + 2),
                "maps",
                "coverage.geojson"
            ).UploadAsync(bench.CoverageFile(bench.Vertices));
            double seconds = await UntilReady(http);

            await Rate(http, "health");
            await Rate(http, Tile);
            rates.Add((await Rate(http, "health"), await Rate(http, Tile)));
            return seconds;
        }
        finally
        {
            host.Kill(entireProcessTree: true);
            await host.WaitForExitAsync();
        }
    }

    private static async Task<double> UntilReady(HttpClient http)
    {
        using var plain = new HttpClient { BaseAddress = http.BaseAddress };
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Patience; await Task.Delay(200))
        {
            using HttpResponseMessage response = await plain.GetAsync("maps/coverage");
            JsonNode? status = response.IsSuccessStatusCode
                ? JsonNode.Parse(await response.Content.ReadAsStringAsync())
                : null;
            if ((string?)status?["state"] == "ready")
                return clock.Elapsed.TotalSeconds;
            if ((string?)status?["state"] == "failed")
                throw new InvalidOperationException($"The ingestion failed: {status["error"]}");
        }

        throw new TimeoutException("The map did not become ready.");
    }

    private static async Task<double> Rate(HttpClient http, string path)
    {
        var clock = Stopwatch.StartNew();
        int[] served = await Task.WhenAll(
            Enumerable
                .Range(0, Clients)
                .Select(async _ =>
                {
                    int count = 0;
                    for (; clock.Elapsed < LoadTime; count++)
                    {
                        using HttpResponseMessage response = await http.GetAsync(path);
                        if (response.StatusCode != HttpStatusCode.OK)
                            throw new InvalidOperationException($"{path} answered {response.StatusCode}.");
                    }

                    return count;
                })
        );
        return served.Sum() / clock.Elapsed.TotalSeconds;
    }
}
