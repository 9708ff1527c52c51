using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using NetTopologySuite.Coverage;
using NetTopologySuite.Geometries;
using TopoTiles.Benchmarks.Maps;
using TopoTiles.Engine;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Benchmarks;

/// <summary>
/// What a job took. <c>Vertices</c> counts a shared one once, and includes crossings. <c>PeakBytes</c> is above the idle
/// process, which held <c>IdleBytes</c>.
/// </summary>
internal sealed record Outcome(
    double Seconds,
    double RankingSeconds = 0,
    long Vertices = 0,
    long StoredBytes = 0,
    long PeakBytes = 0,
    long IdleBytes = 0
) : IComparable<Outcome>
{
    public int CompareTo(Outcome? other) => Seconds.CompareTo(other?.Seconds);
}

/// <summary>A measurement in a process of its own, so that its memory is its own. It first runs on a small map, to leave compilation out.</summary>
internal static class Job
{
    public const string Verb = "job";

    private const int WarmUpVertices = 100_000;
    private const double PeerTolerance = 0.005;

    /// <summary>NetTopologySuite's CoverageSimplifier at one tolerance, on the synthetic map in memory, with the runtime's default settings.</summary>
    public static Outcome Peer(int vertices) =>
        Start(
            [nameof(Peer), $"{vertices}"],
            ("DOTNET_TC_QuickJit", "1"),
            ("DOTNET_TieredPGO", "1"),
            ("DOTNET_gcConcurrent", "1")
        );

    /// <summary>All the cells of a map in memory, from its projection to the top cell: "coverage", "world", or a name of <see cref="Shapes"/>.</summary>
    public static Outcome Rank(
        string map,
        int vertices,
        int controlPoints = 0,
        int? threads = null,
        SimplificationMethod method = default
    ) =>
        Start([
            nameof(Rank),
            $"{vertices}",
            map,
            $"{controlPoints}",
            $"{threads ?? Environment.ProcessorCount}",
            $"{method}",
        ]);

    /// <summary>All of an ingestion but the storage, from a file to its chunks.</summary>
    public static Outcome Ingest(string file, int controlPoints = 0, long heapLimit = 0) =>
        Start([nameof(Ingest), $"{controlPoints}", file], ("DOTNET_GCHeapHardLimit", $"{heapLimit:X}"));

    public static int RunHere(string[] job)
    {
        Func<int, Outcome> measure = job[0] switch
        {
            nameof(Peer) => MeasurePeer,
            nameof(Rank) => size =>
                MeasureRank(
                    job[2],
                    size,
                    (int)((long)Number(3) * size / Number(1)),
                    new TilingOptions { Threads = Number(4), Method = Enum.Parse<SimplificationMethod>(job[5]) }
                ),
            _ => points =>
                MeasureIngest(spill => MapReader.ReadFile(job[2], "map", new ReadOptions { Spill = spill }), points),
        };

        if (job[0] == nameof(Ingest))
            MeasureIngest(_ => new Coverage(WarmUpVertices / 10).ToMap(), 0);
        else
            measure(WarmUpVertices);
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);

        long idle = Environment.WorkingSet;
        Outcome outcome = measure(Number(1));
        Console.WriteLine(
            JsonSerializer.Serialize(
                outcome with
                {
                    IdleBytes = idle,
                    PeakBytes = Process.GetCurrentProcess().PeakWorkingSet64 - idle,
                }
            )
        );
        return 0;

        int Number(int index) => int.Parse(job[index], CultureInfo.InvariantCulture);
    }

    public static SourceMap MapNamed(string name, int vertices) =>
        name switch
        {
            "coverage" => new Coverage(vertices).ToMap(),
            "world" => World(),
            _ => Shapes.Named[name](vertices),
        };

    public static SourceMap World()
    {
        SourceMap map = MapReader.ReadFile(
            Bench.Package("world-atlas", "countries-10m.json"),
            "world",
            new ReadOptions()
        );
        return map with { Layers = [map.Layers.Single(layer => layer.Name == "countries")] };
    }

    private static Outcome Start(string[] job, params (string, string)[] environment) =>
        JsonSerializer.Deserialize<Outcome>(
            Bench.Execute("dotnet", [typeof(Job).Assembly.Location, Verb, .. job], environment)
        )!;

    private static Outcome MeasurePeer(int vertices)
    {
        Geometry[] polygons = [.. new Coverage(vertices).ToMap().Layers[0].Features.Select(Polygons.Of)];
        return new Outcome(Bench.Seconds(() => CoverageSimplifier.Simplify(polygons, PeerTolerance)));
    }

    private static Outcome MeasureRank(string name, int vertices, int controlPoints, TilingOptions options)
    {
        var began = new ConcurrentDictionary<BuildStage, long>();
        using TileSet set = Tiler.Build(
            _ => Coverage.WithControlPoints(MapNamed(name, vertices), controlPoints),
            options with
            {
                Control = [Coverage.ControlLayer],
            },
            (stage, _) => began.TryAdd(stage, Stopwatch.GetTimestamp())
        );
        return new Outcome(
            UntilPacked(BuildStage.Noding),
            UntilPacked(BuildStage.Ranking),
            set.Manifest.Counts.Vertices
        );

        double UntilPacked(BuildStage from) =>
            Stopwatch.GetElapsedTime(began[from], began[BuildStage.Budgeting]).TotalSeconds;
    }

    private static Outcome MeasureIngest(Func<Spill, SourceMap> read, int controlPoints)
    {
        long start = Stopwatch.GetTimestamp();
        using TileSet set = Tiler.Build(
            spill => Coverage.WithControlPoints(read(spill), controlPoints),
            new TilingOptions { Control = [Coverage.ControlLayer] }
        );
        long stored = set.Manifest.Encode().Length + set.Chunks.Keys.Sum(key => (long)set.Chunks.LengthOf(key));
        return new Outcome(
            Stopwatch.GetElapsedTime(start).TotalSeconds,
            Vertices: set.Manifest.Counts.Vertices,
            StoredBytes: stored
        );
    }
}
