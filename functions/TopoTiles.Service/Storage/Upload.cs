using System.Security.Cryptography;
using System.Text;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Service.Storage;

/// <summary>One state of one blob. The time is the storage account's, in whole seconds.</summary>
internal sealed record UploadId(string Blob, string ETag, DateTimeOffset Time)
{
    /// <summary>A short name for this state, whatever the length of the blob's.</summary>
    public string Mark() => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{ETag} {Blob}")), 0, 8);
}

/// <summary>A blob in the container of uploads, with its metadata as options.</summary>
internal sealed record Upload(UploadId Id, long Length, IReadOnlyDictionary<string, string> Options)
{
    public string Map => MapId.FromFileName(Id.Blob);

    public Access Access => UploadOptions.AccessOf(Options);
}
