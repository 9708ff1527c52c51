using System.IO.Compression;

namespace TopoTiles.Engine.Plane;

internal static class Compression
{
    private const int Overhead = 256;

    /// <summary>The compression that tiles are served and exported with, and that the budget measures.</summary>
    public static byte[] Gzip(ReadOnlySpan<byte> tile)
    {
        // Bytes that do not compress grow by an eighth at most, and by gzip's header and trailer.
        byte[] room = Pool<byte>.Rent(tile.Length + (tile.Length / 8) + Overhead);
        using var packed = new MemoryStream(room);
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal, leaveOpen: true))
            gzip.Write(tile);
        byte[] bytes = room[..(int)packed.Position];
        Pool<byte>.Return(room);
        return bytes;
    }
}
