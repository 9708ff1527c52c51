using System.Diagnostics;
using Azure;
using Azure.Storage;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;

namespace TopoTiles.Cli.Uploading;

/// <summary>`topotiles upload`: sends a file through the server or, if it is large, straight to its blob, and follows it to its end.</summary>
internal static class Uploader
{
    /// <summary>The most that a deployed app takes in a request. Its host may refuse more without a 413.</summary>
    public const long LargestRequest = 4 << 20;

    private const int BlockSize = 8 << 20;
    private const string MetadataPrefix = "x-ms-meta-";

    /// <summary>The share of the bar that sending takes. Ingestion has the rest.</summary>
    private const double Sending = 0.3;

    /// <summary>Longer than the server's recovery takes to find a blob whose event was lost.</summary>
    private static readonly TimeSpan TimeToNotice = TimeSpan.FromMinutes(7);

    public static async Task RunAsync(
        string path,
        IReadOnlyDictionary<string, string> options,
        RemoteMap map,
        CancellationToken cancel
    )
    {
        using (map)
        {
            using MapUpload upload = MapUpload.Open(path, map.Id, options);
            MapStatus status;
            using (var bar = new ProgressBar())
                status = await FollowAsync(
                    map,
                    await SendAsync(map, upload, new SentBytes(bar, upload.Content.Length), cancel),
                    bar,
                    cancel
                );

            foreach (string warning in status.Warnings)
                Console.Error.WriteLine($"warning: {warning}");
            string? token = status.Access == "private" ? map.Token : null;
            Console.WriteLine(
                $"{map.Id} is ready, as version {status.Version}{(token is null ? "" : ". It is private; these links work for a day")}."
            );
            Console.WriteLine($"Viewer:   {ViewerLink.To(map.Server, map.Id, token)}");
            Console.WriteLine(
                $"TileJSON: {map.Server}maps/{map.Id}/tiles.json{(token is null ? "" : $"?token={token}")}"
            );
        }
    }

    /// <summary>Returns the first status that is about this upload.</summary>
    private static async Task<MapStatus> SendAsync(
        RemoteMap map,
        MapUpload upload,
        IProgress<long> sent,
        CancellationToken cancel
    )
    {
        bool isSmall = upload.Content.Length <= LargestRequest;
        if (isSmall && await PutAsync() is { } queued)
            return queued;

        UploadGrant grant = await map.AskToUploadAsync(upload.Options, cancel);
        BlobContentInfo blob;
        try
        {
            blob = await SendToBlobAsync(grant, upload.Content, sent, cancel);
        }
        catch (Exception error) when (error is RequestFailedException or AggregateException)
        {
            // A server whose storage is out of reach from here may take the file itself.
            string cause = error.Message.Split('\n')[0].Trim();
            return await PutIfTakenAsync()
                ?? throw new CommandException(
                    $"Could not write to {grant.Url.Host}: {cause} Check that it can be reached from here, and try again."
                );
        }
        return await AwaitNoticeAsync(map, blob, cancel);

        Task<MapStatus?> PutAsync() =>
            map.PutAsync(() => new ReportedContent(upload.Content, sent), upload.Options, cancel);

        async Task<MapStatus?> PutIfTakenAsync()
        {
            try
            {
                return await PutAsync();
            }
            catch (CommandException)
            {
                return null;
            }
        }
    }

    private static async Task<BlobContentInfo> SendToBlobAsync(
        UploadGrant grant,
        Stream content,
        IProgress<long> sent,
        CancellationToken cancel
    )
    {
        var blocks = new BlobUploadOptions
        {
            Metadata = grant
                .Headers.Where(header => header.Key.StartsWith(MetadataPrefix, StringComparison.Ordinal))
                .ToDictionary(header => header.Key[MetadataPrefix.Length..], header => header.Value),
            ProgressHandler = sent,
            TransferOptions = new StorageTransferOptions
            {
                InitialTransferSize = BlockSize,
                MaximumTransferSize = BlockSize,
                MaximumConcurrency = 4,
            },
        };
        content.Position = 0;
        return await new BlobClient(grant.Url).UploadAsync(content, blocks, cancel);
    }

    /// <summary>Waits until the status is about this blob, and no longer about the upload before it.</summary>
    private static async Task<MapStatus> AwaitNoticeAsync(RemoteMap map, BlobContentInfo blob, CancellationToken cancel)
    {
        string upload = blob.ETag.ToString().Trim('"');
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < TimeToNotice; await PauseAsync(clock, cancel))
        {
            MapStatus? status = await map.StatusAsync(cancel);
            if (status?.Upload == upload)
                return status;
            if (status?.Uploaded > blob.LastModified)
                throw Replaced(map);
        }
        throw new CommandException(
            "The file is stored, but the server has not noticed it. Check the blob trigger's Event Grid subscription."
        );
    }

    private static async Task<MapStatus> FollowAsync(
        RemoteMap map,
        MapStatus queued,
        ProgressBar bar,
        CancellationToken cancel
    )
    {
        for (var clock = Stopwatch.StartNew(); ; await PauseAsync(clock, cancel))
        {
            MapStatus status = await map.StatusAsync(cancel)
                ?? throw new CommandException($"The map {map.Id} was deleted before it was ready.");
            if (status.Upload != queued.Upload)
                throw Replaced(map);
            if (status.State == "failed")
                throw new CommandException(
                    $"{status.Error}{(status.Version is null ? "" : " The version before it is still served.")}"
                );
            if (status.State == "ready")
                return status;
            bar.Report(status.Stage ?? "queued", double.Lerp(Sending, 1, status.Progress));
        }
    }

    private static CommandException Replaced(RemoteMap map) =>
        new($"A newer upload of {map.Id} replaced this one before it was ready.");

    // Often at first, for a small map's sake, and then every two seconds.
    private static Task PauseAsync(Stopwatch waited, CancellationToken cancel) =>
        Task.Delay((int)Math.Clamp(waited.ElapsedMilliseconds / 20, 100, 2000), cancel);

    private sealed class SentBytes(ProgressBar bar, long total) : IProgress<long>
    {
        public void Report(long value) => bar.Report("uploading", Sending * value / Math.Max(total, 1));
    }
}
