using Azure.Storage.Blobs.Models;
using TopoTiles.Service.Storage;

namespace TopoTiles.Cli.Hosting;

/// <summary>The CORS rule by which the viewer sends large files to the host's own Azurite.</summary>
internal static class ViewerCors
{
    /// <summary>Any page could sign with Azurite's public key, so only the viewer's origins are allowed.</summary>
    public static async Task AllowAsync(StorageAccount account, int port, CancellationToken cancel)
    {
        BlobServiceProperties properties = await account.BlobCalls.RunAsync(
            account.Blobs.GetPropertiesAsync,
            Patience.Long,
            cancel
        );
        properties.Cors = [RuleFor($"http://127.0.0.1:{port},http://localhost:{port}")];
        await account.BlobCalls.RunAsync(
            attempt => account.Blobs.SetPropertiesAsync(properties, attempt),
            Patience.Long,
            cancel
        );
    }

    public static BlobCorsRule RuleFor(string origins) =>
        new()
        {
            AllowedOrigins = origins,
            AllowedMethods = "PUT",
            AllowedHeaders = "content-type,x-ms-*",
            ExposedHeaders = "etag",
            MaxAgeInSeconds = 3600,
        };
}
