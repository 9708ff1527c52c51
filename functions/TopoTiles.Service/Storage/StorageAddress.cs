using Azure.Core;
using Azure.Data.Tables;
using Azure.Identity;
using Azure.Storage.Blobs;
using Microsoft.Extensions.Configuration;

namespace TopoTiles.Service.Storage;

/// <summary>Where the storage account is and how to sign in to it, as the makers of its two clients.</summary>
internal sealed record StorageAddress(
    Func<BlobClientOptions, BlobServiceClient> Blobs,
    Func<TableClientOptions, TableServiceClient> Tables
)
{
    public const string Setting = "AzureWebJobsStorage";

    public static StorageAddress Of(string connection) =>
        new(
            options => new BlobServiceClient(connection, options),
            options => new TableServiceClient(connection, options)
        );

    public static StorageAddress Of(Uri blobs, Uri tables, TokenCredential identity)
    {
        var credential = new PatientCredential(identity);
        return new(
            options => new BlobServiceClient(blobs, credential, options),
            options => new TableServiceClient(tables, credential, options)
        );
    }

    /// <summary>Reads the same settings as the Functions runtime, so that the trigger and the code cannot disagree.</summary>
    public static StorageAddress From(IConfiguration configuration)
    {
        IConfigurationSection section = configuration.GetSection(Setting);
        if (!string.IsNullOrEmpty(section.Value))
            return Of(section.Value);

        Uri blobs = Endpoint(section, "blob"),
            tables = Endpoint(section, "table");
        TokenCredential credential = string.Equals(
            section["credential"],
            "managedidentity",
            StringComparison.OrdinalIgnoreCase
        )
            ? new ManagedIdentityCredential(
                section["clientId"] is { Length: > 0 } id
                    ? ManagedIdentityId.FromUserAssignedClientId(id)
                    : ManagedIdentityId.SystemAssigned
            )
            : new DefaultAzureCredential();
        return Of(blobs, tables, credential);
    }

    private static Uri Endpoint(IConfigurationSection section, string service)
    {
        string? named = section["accountName"] is { Length: > 0 } account
            ? $"https://{account}.{service}.core.windows.net"
            : null;
        return Uri.TryCreate(section[$"{service}ServiceUri"] ?? named, UriKind.Absolute, out Uri? endpoint)
            ? endpoint
            : throw new SettingException(
                $"No {service} storage is set. Set {Setting} to a connection string, or {Setting}__{service}ServiceUri to a URL."
            );
    }
}
