using System.Diagnostics;
using Microsoft.Extensions.Logging;
using TopoTiles.Engine;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.Service.Ingestion;

/// <summary>The stage that an ingestion is in, and how far along it is. It times each stage.</summary>
internal sealed class IngestionProgress(string map, Meters meters, ILogger log)
{
    private const double ReadingEnds = 0.3;
    private const double BuildingEnds = 0.85;

    private static readonly int BuildStages = Enum.GetValues<BuildStage>().Length;

    private volatile Step step = new(NameOf(BuildStage.Reading), () => 0);
    private long entered = Stopwatch.GetTimestamp();

    public string Stage => step.Name;

    public double Done => Math.Round(step.Done(), 2);

    public void Reading(Stream upload) =>
        step = step with { Done = () => ReadingEnds * Math.Min(1, upload.Position / (upload.Length + 1.0)) };

    public void Building(BuildStage stage)
    {
        if (stage != BuildStage.Reading)
            Enter(NameOf(stage), () => double.Lerp(ReadingEnds, BuildingEnds, ((int)stage - 1.0) / (BuildStages - 1)));
    }

    /// <summary>Enters the last stage, and returns where to report the share that is stored.</summary>
    public Action<double> Storing()
    {
        double stored = 0;
        Enter("storing", () => double.Lerp(BuildingEnds, 0.99, stored));
        return share => stored = share;
    }

    public void EndStage()
    {
        meters.StageEnded(Stage, Stopwatch.GetElapsedTime(entered));
        entered = Stopwatch.GetTimestamp();
    }

    private static string NameOf(BuildStage stage) => stage.ToString().ToLowerInvariant();

    private void Enter(string stage, Func<double> done)
    {
        EndStage();
        step = new Step(stage, done);
        log.StageEntered(map, stage);
    }

    private sealed record Step(string Name, Func<double> Done);
}
