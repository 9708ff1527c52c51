using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;
using TopoTiles.Engine;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Service.Storage;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.Service.Ingestion;

/// <summary>
/// Turns an upload into a version: notice, wait for memory, claim, build, store, publish. It may be called any number of
/// times for a blob, on any instance, and may die at any point. Readers see nothing of it until the one write that publishes.
/// </summary>
internal sealed class Ingestor(
    Intake intake,
    UploadContainer uploads,
    MapTable maps,
    ChunkTable chunks,
    Settings settings,
    TimeProvider clock,
    Meters meters,
    ILogger<Ingestor> log
) : IDisposable
{
    private const string Interrupted = "interrupted";

    /// <summary>Under the function's time-out in host.json, so that the map is told why it failed.</summary>
    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(55);

    /// <summary>Until an upload is this old, an attempt that loses storage is not held against it.</summary>
    private static readonly TimeSpan LongestOutage = TimeSpan.FromDays(1);

    private readonly MemoryGate gate = new(settings.IngestionBytes, Allowance.MostAtOnce);
    private readonly ConcurrentDictionary<UploadId, bool> running = [];

    /// <summary>Ingests the blob as it is now, unless that is done, under way or out of date. A bad file does not throw.</summary>
    /// <exception cref="StorageUnavailableException">Trying again later may work.</exception>
    public async Task IngestAsync(string blob, CancellationToken stop)
    {
        while (true)
        {
            var (record, upload) = await intake.NoticeAsync(blob, stop);
            if (
                upload is null
                || record.Upload != upload.Id
                || !record.IsWaiting(clock.GetUtcNow(), settings.Lease)
                || !running.TryAdd(upload.Id, true)
            )
                return;
            try
            {
                // An attempt that did not finish may have lacked memory or disk, so the next has all of both.
                Allowance allowance =
                    record.Attempts > 0 ? Allowance.All(settings.IngestionBytes) : await EstimateAsync(upload, stop);
                if (await AdmitAsync(upload, allowance, stop))
                    return;
            }
            catch (UploadChangedException)
            {
                // Start again from what the blob has become.
            }
            finally
            {
                running.TryRemove(upload.Id, out _);
            }
        }
    }

    public void Dispose() => gate.Dispose();

    private async Task<Allowance> EstimateAsync(Upload upload, CancellationToken stop)
    {
        byte[] head = new byte[Math.Min(upload.Length, Allowance.HeadLength)];
        if (head.Length > 0)
            await uploads.ReadAsync(upload.Id, 0, head, stop);
        return Allowance.For(upload.Length, head, settings.IngestionBytes);
    }

    /// <summary>Returns false if the upload is queued again, because it needs the instance to itself.</summary>
    private async Task<bool> AdmitAsync(Upload upload, Allowance allowance, CancellationToken stop)
    {
        using IDisposable admission = await gate.EnterAsync(allowance.Bytes, stop);

        var version = VersionId.New(upload.Map);
        MapRecord claimed = await maps.ChangeAsync(
            version.Map,
            record => record.Claim(upload.Id, version.Version, clock.GetUtcNow(), settings.Lease),
            Patience.Long,
            stop
        );
        if (claimed.Building != version.Version)
        {
            if (claimed is { State: MapState.Failed, Attempts: >= MapRecord.MaxAttempts })
                log.UploadPoisoned(version.Map);
            return true;
        }

        log.IngestionStarted(version.Map, version.Version, upload.Length, claimed.Attempts);
        string outcome = await AttemptAsync(upload, version, allowance, stop);
        meters.IngestionEnded(outcome);
        return outcome != Interrupted;
    }

    /// <summary>Does the claimed work, records how it ended, and returns a word for that.</summary>
    private async Task<string> AttemptAsync(
        Upload upload,
        VersionId version,
        Allowance allowance,
        CancellationToken stop
    )
    {
        long started = Stopwatch.GetTimestamp();
        var progress = new IngestionProgress(version.Map, meters, log);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        limit.CancelAfter(TimeLimit);
        await using var heartbeat = new Heartbeat(version, progress, maps, settings.Lease, clock, limit.Token);
        try
        {
            await StoreAsync(upload, version, allowance, progress, heartbeat.Token);
            MapRecord published = await maps.ChangeAsync(
                version.Map,
                record => record.Publish(version.Version, upload.Access, clock.GetUtcNow(), settings.Retention),
                Patience.Long,
                stop
            );
            progress.EndStage();
            if (published.Version != version.Version)
                return Superseded();

            double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            log.IngestionDone(version.Map, version.Version, seconds);
            return "ready";
        }
        catch (Exception error)
            when (stop.IsCancellationRequested || error is StorageUnavailableException or UploadChangedException)
        {
            meters.IngestionEnded(Interrupted);
            bool counts = error is StorageUnavailableException && clock.GetUtcNow() - upload.Id.Time > LongestOutage;
            await maps.ChangeAsync(
                version.Map,
                record => record.Release(version.Version, counts, clock.GetUtcNow()),
                Patience.Brief,
                CancellationToken.None
            );
            throw;
        }
        catch (Exception) when (heartbeat.Token.IsCancellationRequested && !limit.IsCancellationRequested)
        {
            return Superseded();
        }
        catch (Exception error) when (error is OutOfMemoryException or SpillException && !allowance.IsAll)
        {
            string lacking = error is SpillException ? "temporary disk" : "memory";
            log.WorkPutOff($"ingesting {version.Map}", $"It ran out of {lacking}, and will be tried alone.");
            await maps.ChangeAsync(
                version.Map,
                record => record.Release(version.Version, counts: true, clock.GetUtcNow()),
                Patience.Long,
                stop
            );
            return Interrupted;
        }
        catch (Exception error)
        {
            string reason = limit.IsCancellationRequested
                ? $"Ingestion took more than {TimeLimit.TotalMinutes} minutes. Use a larger instance, or split the map."
                : Explain(error, version.Map);
            log.UploadRefused(version.Map, reason);
            await maps.ChangeAsync(
                version.Map,
                record => record.Fail(version.Version, reason, clock.GetUtcNow()),
                Patience.Long,
                stop
            );
            return "failed";
        }

        string Superseded()
        {
            log.IngestionSuperseded(version.Map, version.Version);
            return "superseded";
        }
    }

    /// <summary>Builds a version and writes it. Its spill is given up however that ends.</summary>
    private async Task StoreAsync(
        Upload upload,
        VersionId version,
        Allowance allowance,
        IngestionProgress progress,
        CancellationToken cancel
    )
    {
        // The engine blocks for as long as it works, so it gets a thread that requests do not need.
        using TileSet set = await Task.Factory.StartNew(
            () => Build(upload, allowance, progress, cancel),
            cancel,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        await chunks.WriteAsync(version, set, progress.Stored, cancel);
    }

    private TileSet Build(Upload upload, Allowance allowance, IngestionProgress progress, CancellationToken cancel)
    {
        using var content = new UploadStream(uploads, upload, cancel);
        MapOptions options = Fetching(() => UploadOptions.Parse(upload.Options, content, cancel));
        return Tiler.Build(Read, allowance.Bound(options.Tiling), progress.Built, cancel);

        SourceMap Read(Spill spill)
        {
            using (content)
            {
                progress.Follow(content);
                ReadOptions reading = options.Reading with { Spill = spill, Threads = allowance.Threads };
                return Fetching(() => MapReader.Read(content, upload.Map, reading, cancel));
            }
        }

        T Fetching<T>(Func<T> read)
        {
            try
            {
                return read();
            }
            finally
            {
                // Whatever the reader made of a failed fetch, the file is not at fault, and was not read whole.
                if (content.Fault is { } fault)
                    ExceptionDispatchInfo.Throw(fault);
            }
        }
    }

    private string Explain(Exception error, string map)
    {
        switch (error)
        {
            case MapException bad:
                return bad.Message;
            case OutOfMemoryException:
                return "The map needs more memory than this instance has. Use a larger instance, or split the map.";
            case SpillException:
                // Its message names a folder of the server, and any client may read the status.
                log.SpillFailed(error, map);
                return "The map needs more temporary disk than this instance has. "
                    + "Use a larger instance, or split the map. The server's log has the details.";
            default:
                log.IngestionCrashed(error, map);
                return $"Ingestion met an unexpected {error.GetType().Name}. The server's log has the details.";
        }
    }
}
