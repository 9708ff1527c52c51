using Microsoft.Extensions.Logging;
using TopoTiles.Engine.Maps;
using TopoTiles.Service.Storage;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.Service.Ingestion;

/// <summary>Removes maps, and the chunks that no record needs: expired versions, and whatever a dead or outrun ingestion left.</summary>
internal sealed class Sweeper(
    UploadContainer uploads,
    MapTable maps,
    ChunkTable chunks,
    TimeProvider clock,
    ILogger<Sweeper> log
)
{
    /// <summary>Far longer than any writer waits between reading a record and writing it.</summary>
    private static readonly TimeSpan DeletionRemembered = TimeSpan.FromDays(1);

    public async Task CleanUpAsync(CancellationToken stop)
    {
        await RemoveUnneededAsync(null, Patience.Long, stop);
        await maps.ForgetDeletedAsync(clock.GetUtcNow() - DeletionRemembered, stop);
    }

    /// <summary>Deletes a map, and tells whether there was one.</summary>
    public async Task<bool> DeleteAsync(string id)
    {
        // The blobs go first, or a late event would bring the map back. Any name may belong to this id, so all are listed.
        bool found = false;
        await foreach (
            Upload upload in uploads.ListAsync(Patience.Brief, CancellationToken.None).Where(upload => upload.Map == id)
        )
        {
            await uploads.DeleteAsync(upload.Id.Blob, CancellationToken.None);
            found = true;
        }
        found |= await maps.DeleteAsync(id, CancellationToken.None);

        try
        {
            await RemoveUnneededAsync(id, Patience.Brief, CancellationToken.None);
        }
        catch (StorageUnavailableException down)
        {
            log.WorkPutOff($"removing the chunks of {id}", down.Message);
        }
        return found;
    }

    // A version is claimed before its first chunk is written, and the record is read after a chunk was seen. So a version
    // that the record does not name can never be published, and removing it needs no lock and no grace period.
    private async Task RemoveUnneededAsync(string? map, Patience patience, CancellationToken stop)
    {
        await foreach (
            VersionId version in chunks
                .ListVersionsAsync(map, patience, stop)
                .Where(version => MapId.IsValid(version.Map))
        )
        {
            try
            {
                if ((await maps.ReadAsync(version.Map, patience, stop)).Needs(version.Version, clock.GetUtcNow()))
                    continue;
                await chunks.DeleteAsync(version, patience, stop);
                log.VersionRemoved(version.Map, version.Version);
            }
            catch (InvalidDataException unreadable)
            {
                log.WorkPutOff($"cleaning up {version.Map}", unreadable.Message);
            }
        }
    }
}
