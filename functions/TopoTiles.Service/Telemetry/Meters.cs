using System.Diagnostics.Metrics;

namespace TopoTiles.Service.Telemetry;

/// <summary>The metrics that docs/operation.md lists. No tag holds a map's id, so the number of series is bounded.</summary>
internal sealed class Meters
{
    public const string Name = "TopoTiles";

    private readonly Histogram<double> stages;
    private readonly Histogram<double> requests;
    private readonly Histogram<double> cuts;
    private readonly Counter<long> ingestions;
    private readonly Counter<long> lookups;
    private readonly UpDownCounter<long> cached;
    private readonly Counter<long> retries;

    public Meters(IMeterFactory factory)
    {
        var brief = new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [0.0001, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5],
        };
        var lengthy = new InstrumentAdvice<double> { HistogramBucketBoundaries = [0.1, 0.5, 1, 5, 15, 60, 300, 900] };
        Meter meter = factory.Create(Name);
        stages = meter.CreateHistogram(
            "topotiles.ingestion.stage.duration",
            "s",
            "Time in one stage of an ingestion.",
            advice: lengthy
        );
        requests = meter.CreateHistogram("topotiles.request.duration", "s", "Time to answer a request.", advice: brief);
        cuts = meter.CreateHistogram(
            "topotiles.tile.cut.duration",
            "s",
            "Time to cut and compress a tile from its chunks.",
            advice: brief
        );
        ingestions = meter.CreateCounter<long>("topotiles.ingestions", "{ingestion}", "Ingestions that ended.");
        lookups = meter.CreateCounter<long>("topotiles.cache.lookups", "{lookup}", "Hits and misses of the caches.");
        cached = meter.CreateUpDownCounter<long>("topotiles.cache.size", "By", "What the caches hold.");
        retries = meter.CreateCounter<long>(
            "topotiles.storage.retries",
            "{call}",
            "Storage calls that were tried again."
        );
    }

    public void StageEnded(string stage, TimeSpan time) => stages.Record(time.TotalSeconds, Tag("stage", stage));

    public void Answered(string route, int status, TimeSpan time) =>
        requests.Record(time.TotalSeconds, Tag("route", route), Tag("status", status));

    public void TileCut(TimeSpan time) => cuts.Record(time.TotalSeconds);

    public void IngestionEnded(string outcome) => ingestions.Add(1, Tag("outcome", outcome));

    public void LookedUp(string cache, bool hit) =>
        lookups.Add(1, Tag("cache", cache), Tag("result", hit ? "hit" : "miss"));

    public void CacheGrew(string cache, long bytes) => cached.Add(bytes, Tag("cache", cache));

    public void Retried(string service) => retries.Add(1, Tag("service", service));

    private static KeyValuePair<string, object?> Tag(string name, object value) => new(name, value);
}
