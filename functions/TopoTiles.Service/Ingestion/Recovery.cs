using System.Text.Json;
using Microsoft.Extensions.Logging;
using TopoTiles.Engine.Maps;
using TopoTiles.Service.Storage;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.Service.Ingestion;

/// <summary>Sees to the uploads that the trigger has not: those whose event was lost, whose ingestion died, or that it gave up on.</summary>
internal sealed class Recovery(
    UploadContainer uploads,
    MapTable maps,
    Intake intake,
    Ingestor ingestor,
    Settings settings,
    TimeProvider clock,
    ILogger<Recovery> log
)
{
    public const string PoisonQueue = "webjobs-blobtrigger-poison";

    /// <summary>Ingests all that <see cref="FindAsync"/> finds.</summary>
    public async Task RecoverAsync(CancellationToken stop) =>
        await Parallel.ForEachAsync(await FindAsync(stop), stop, IngestAsync);

    /// <summary>The blobs that need ingesting, but for those so new that their trigger may yet fire.</summary>
    public async Task<IReadOnlyCollection<string>> FindAsync(CancellationToken stop)
    {
        DateTimeOffset now = clock.GetUtcNow(),
            settled = now - settings.Lease / 3;
        var records = await maps.ListAllAsync(stop).ToDictionaryAsync(cancellationToken: stop);
        var blobs = records
            .Values.Where(record =>
                record is not null && record.IsWaiting(now, settings.Lease) && record.Changed < settled
            )
            .Select(record => record!.Upload!.Blob)
            .ToHashSet();

        await foreach (Upload upload in uploads.ListAsync(Patience.Long, stop))
        {
            MapRecord? record = records.GetValueOrDefault(upload.Map, MapRecord.Absent(upload.Map, now));
            if (
                record is not null
                && upload.Id.Time < settled
                && !ReferenceEquals(record, record.Notice(upload, settings.PrivateByDefault, now))
            )
                blobs.Add(upload.Id.Blob);
        }
        return blobs;
    }

    /// <summary>
    /// Closes each public map whose blob has been marked private, for which Event Grid has no event. It ingests
    /// nothing, so that no map stays open while it waits for another's ingestion.
    /// </summary>
    public async Task RestrictAsync(CancellationToken stop)
    {
        HashSet<string> open = await maps.ListPublicAsync("", pageSize: 1000, stop)
            .Select(record => record.Id)
            .ToHashSetAsync(cancellationToken: stop);
        await foreach (Upload upload in uploads.ListAsync(Patience.Long, stop))
        {
            if (upload.Access == Access.Private && open.Contains(upload.Map))
                await intake.NoticeAsync(upload.Id.Blob, stop);
        }
    }

    /// <summary>
    /// Ingests a blob for its trigger. If storage fails, a later recovery finds the blob again: the trigger would
    /// spend its five tries with no pause between them, and poison a good upload.
    /// </summary>
    public async Task TriggeredAsync(string blob, CancellationToken stop)
    {
        try
        {
            await ingestor.IngestAsync(blob, stop);
        }
        catch (StorageUnavailableException down)
        {
            log.WorkPutOff($"ingesting {MapId.FromFileName(blob)}", down.Message);
        }
    }

    /// <summary>Ingests a blob for a caller with no retry of its own. If storage fails, a later recovery finds the blob again.</summary>
    public async ValueTask IngestAsync(string blob, CancellationToken stop)
    {
        try
        {
            await ingestor.IngestAsync(blob, stop);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            log.WorkPutOff($"ingesting {MapId.FromFileName(blob)}", error.Message);
        }
    }

    /// <summary>Fails the upload that a message from the trigger's poison queue names, unless it has got on without the trigger.</summary>
    public async Task PoisonedAsync(string message, CancellationToken stop)
    {
        if (
            JsonSerializer.Deserialize<PoisonMessage>(message)
            is not { ContainerName: StorageAccount.UploadsName, BlobName: { } blob } poisoned
        )
            return;

        string id = MapId.FromFileName(blob);
        log.UploadPoisoned(id);
        try
        {
            await maps.ChangeAsync(id, FailAsync, Patience.Brief, stop);
        }
        catch (StorageUnavailableException down)
        {
            // The trigger needs storage too, so this is why it gave up. The upload stays queued for recovery.
            log.WorkPutOff($"ingesting {id}", down.Message);
        }

        async Task<MapRecord> FailAsync(MapRecord record)
        {
            // The trigger may have failed before the record had heard of the upload.
            DateTimeOffset now = clock.GetUtcNow();
            if (await uploads.FindAsync(blob, Patience.Brief, stop) is { } upload)
                record = record.Notice(upload, settings.PrivateByDefault, now);
            return record.Upload?.Blob == blob && record.Upload.ETag == poisoned.ETag?.Trim('"')
                ? record.Abandon(
                    "Its ingestion failed every time that it was tried. See the logs, and upload it again.",
                    now,
                    settings.Lease
                )
                : record;
        }
    }

    private sealed record PoisonMessage(string? ContainerName, string? BlobName, string? ETag);
}
