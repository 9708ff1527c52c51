using Azure.Data.Tables;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using TopoTiles.Cli.Hosting;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>An Azurite for a class of tests, which outlives the hosts that they start on it.</summary>
public sealed class Emulator : IAsyncLifetime, IDisposable
{
    private readonly Scratch data = new();
    private Azurite? azurite;

    /// <summary>The blob port. Queues and tables have the next two.</summary>
    public int Port { get; } = FreePorts.Take(3);

    public string Connection => ConnectionAt(Port);

    public BlobContainerClient Uploads => new(Connection, "maps");

    public TableClient Maps => new(Connection, "maps");

    public TableClient Chunks => new(Connection, "chunks");

    public static string ConnectionAt(int firstPort) => Azurite.ConnectionTo(firstPort, firstPort + 1, firstPort + 2);

    public async Task InitializeAsync()
    {
        azurite = await Azurite.StartAsync(data.Folder, Port, CancellationToken.None);
        await Uploads.CreateAsync();
    }

    /// <summary>Writes a blob with the storage SDK, as a user would.</summary>
    public async Task<BlobContentInfo> DropAsync(
        string name,
        byte[] content,
        params (string Name, string Value)[] metadata
    ) =>
        await Uploads
            .GetBlobClient(name)
            .UploadAsync(new BinaryData(content), new BlobUploadOptions { Metadata = metadata.ToDictionary() });

    public async Task<List<TableEntity>> ChunksOfAsync(string id) =>
        await Chunks
            .QueryAsync<TableEntity>(
                TableClient.CreateQueryFilter($"PartitionKey gt {id + ":"} and PartitionKey lt {id + ";"}")
            )
            .ToListAsync();

    public async Task<HashSet<string>> VersionsOfAsync(string id) =>
        [.. (await ChunksOfAsync(id)).Select(entity => entity.PartitionKey.Split(':')[1])];

    public async Task DisposeAsync()
    {
        if (azurite is not null)
            await azurite.DisposeAsync();
    }

    public void Dispose() => data.Dispose();
}
