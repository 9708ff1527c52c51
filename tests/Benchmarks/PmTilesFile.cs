using System.Buffers.Binary;
using System.IO.Compression;
using Microsoft.Win32.SafeHandles;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Benchmarks;

/// <summary>Reads the gzipped directories of a PMTiles archive.</summary>
internal static class PmTilesFile
{
    private const int HeaderLength = 127;
    private const int RootOffsetAt = 8;
    private const int RootLengthAt = 16;
    private const int LeavesOffsetAt = 40;

    /// <summary>The bytes of the largest tile, as it is stored.</summary>
    public static long LargestTile(string path)
    {
        using SafeFileHandle file = File.OpenHandle(path);
        byte[] header = Read(file, 0, HeaderLength);
        return LargestUnder(Field(RootOffsetAt), Field(RootLengthAt));

        long Field(int at) => BinaryPrimitives.ReadInt64LittleEndian(header.AsSpan(at));

        long LargestUnder(long offset, long length) =>
            Entries(Gunzip(Read(file, offset, length)))
                .Select(entry =>
                    entry.IsLeaf ? LargestUnder(Field(LeavesOffsetAt) + entry.Offset, entry.Length) : entry.Length
                )
                .DefaultIfEmpty()
                .Max();
    }

    private static Entry[] Entries(byte[] directory)
    {
        var bytes = new ByteReader(directory);
        var entries = new Entry[bytes.Count()];
        _ = Column(ref bytes, entries.Length);
        long[] runs = Column(ref bytes, entries.Length);
        long[] lengths = Column(ref bytes, entries.Length);
        long[] offsets = Column(ref bytes, entries.Length);
        for (int i = 0; i < entries.Length; i++)
        {
            // An offset is stored plus 1, or as 0 if the entry follows the one before.
            long offset = offsets[i] == 0 ? entries[i - 1].Offset + entries[i - 1].Length : offsets[i] - 1;
            entries[i] = new Entry(offset, lengths[i], IsLeaf: runs[i] == 0);
        }

        return entries;
    }

    private static long[] Column(ref ByteReader bytes, int count)
    {
        long[] column = new long[count];
        for (int i = 0; i < count; i++)
            column[i] = (long)bytes.Unsigned();
        return column;
    }

    private static byte[] Read(SafeFileHandle file, long offset, long length)
    {
        byte[] bytes = new byte[length];
        if (RandomAccess.Read(file, bytes, offset) < length)
            throw new EndOfStreamException("The archive is cut short.");
        return bytes;
    }

    private static byte[] Gunzip(byte[] packed)
    {
        using var gzip = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        gzip.CopyTo(plain);
        return plain.ToArray();
    }

    private readonly record struct Entry(long Offset, long Length, bool IsLeaf);
}
