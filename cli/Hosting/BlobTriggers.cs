using Azure.Storage.Blobs;
using Microsoft.Azure.WebJobs;
using TopoTiles.Service.Ingestion;
using TopoTiles.Service.Storage;

namespace TopoTiles.Cli.Hosting;

/// <summary>The Functions app's storage triggers, for the local host.</summary>
internal sealed class BlobTriggers(Recovery recovery, CancellationToken stop)
{
    public async Task Ingest([BlobTrigger(StorageAccount.UploadsName + "/{name}")] BlobClient blob)
    {
        try
        {
            await recovery.TriggeredAsync(blob.Name, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The upload is back in the queue, where the next start finds it.
        }
    }

    public Task Poison([QueueTrigger(Recovery.PoisonQueue)] string message) => recovery.PoisonedAsync(message, stop);
}
