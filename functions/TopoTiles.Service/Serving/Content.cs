using System.IO.Hashing;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Service.Serving;

/// <summary>An answer's body, ready to send plain or gzipped. Each form has a strong ETag of its own.</summary>
internal sealed class Content
{
    public Content(byte[] plain)
    {
        string hash = Convert.ToHexStringLower(XxHash128.Hash(plain));
        Plain = (plain, $"\"{hash}\"");
        Gzipped = (plain.Length == 0 ? [] : Compression.Gzip(plain), $"\"{hash}-gzip\"");
    }

    public (byte[] Bytes, string ETag) Plain { get; }

    public (byte[] Bytes, string ETag) Gzipped { get; }

    public long Size => Plain.Bytes.Length + Gzipped.Bytes.Length;
}
