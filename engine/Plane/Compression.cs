using System.IO.Compression;

namespace TopoTiles.Engine.Plane;

internal static class Compression
{
    /// <summary>The compression that tiles are served and exported with, and that the budget measures.</summary>
    public static byte[] Gzip(byte[] tile)
    {
        using var packed = new MemoryStream(tile.Length);
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(tile);
        return packed.ToArray();
    }
}
