using System.IO.Hashing;
using System.Text;
using System.Text.Unicode;
using static System.Buffers.Binary.BinaryPrimitives;

namespace TopoTiles.Engine.Formats.Containers;

/// <summary>An entry's name as it is stored, and as text if the zip says what that is.</summary>
internal readonly record struct StoredName(byte[] Bytes, string? Declared);

/// <summary>Reads the names in a zip's central directory, whose bytes and labels .NET does not give out.</summary>
internal static class ZipDirectory
{
    private const int EndSize = 22,
        DirectoryAt = 16,
        LocatorSize = 20,
        LongEndAt = 8,
        LongDirectoryAt = 48;
    private const int HeaderSize = 46,
        FlagsAt = 8,
        NameLengthAt = 28,
        ExtraLengthAt = 30,
        CommentLengthAt = 32;
    private const int Utf8Flag = 1 << 11,
        UnicodePathTag = 0x7075;

    /// <summary>The names in the directory's order, which is that of <c>ZipArchive.Entries</c>.</summary>
    public static StoredName[] ReadNames(Stream zip, int count)
    {
        long at = FindDirectory(zip);
        var names = new StoredName[count];
        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<byte> header = ReadAt(zip, at, HeaderSize);
            if (!header.StartsWith("PK\u0001\u0002"u8))
                throw Damaged();
            int nameLength = ReadUInt16LittleEndian(header[NameLengthAt..]);
            int extraLength = ReadUInt16LittleEndian(header[ExtraLengthAt..]);
            byte[] name = ReadAt(zip, at + HeaderSize, nameLength);
            byte[] extra = ReadAt(zip, at + HeaderSize + nameLength, extraLength);

            bool isUtf8 = (ReadUInt16LittleEndian(header[FlagsAt..]) & Utf8Flag) != 0 && Utf8.IsValid(name);
            names[i] = new(name, isUtf8 ? Encoding.UTF8.GetString(name) : UnicodePath(extra, name));
            at += HeaderSize + nameLength + extraLength + ReadUInt16LittleEndian(header[CommentLengthAt..]);
        }

        return names;
    }

    private static long FindDirectory(Stream zip)
    {
        int tailLength = (int)Math.Min(zip.Length, LocatorSize + EndSize + ushort.MaxValue);
        ReadOnlySpan<byte> tail = ReadAt(zip, zip.Length - tailLength, tailLength);
        int end = tail[..^(EndSize - 4)].LastIndexOf("PK\u0005\u0006"u8);
        if (end < 0)
            throw Damaged();

        // Zip64 has a longer record, which a locator before the usual one points to.
        bool isLong = end >= LocatorSize && tail[(end - LocatorSize)..].StartsWith("PK\u0006\u0007"u8);
        if (!isLong)
            return ReadUInt32LittleEndian(tail[(end + DirectoryAt)..]);
        long longEnd = ReadInt64LittleEndian(tail[(end - LocatorSize + LongEndAt)..]);
        return ReadInt64LittleEndian(ReadAt(zip, longEnd + LongDirectoryAt, sizeof(long)));
    }

    /// <summary>Info-ZIP's extra field: a version, the checksum of the name that it stands for, and UTF-8.</summary>
    private static string? UnicodePath(ReadOnlySpan<byte> extra, byte[] name)
    {
        const int FieldHeaderSize = 4,
            ChecksumAt = 1,
            TextAt = 5;
        while (extra.Length >= FieldHeaderSize)
        {
            int tag = ReadUInt16LittleEndian(extra);
            int length = Math.Min(ReadUInt16LittleEndian(extra[sizeof(ushort)..]), extra.Length - FieldHeaderSize);
            ReadOnlySpan<byte> field = extra.Slice(FieldHeaderSize, length);
            extra = extra[(FieldHeaderSize + length)..];
            if (tag != UnicodePathTag || length <= TextAt || !Utf8.IsValid(field[TextAt..]))
                continue;
            if (ReadUInt32LittleEndian(field[ChecksumAt..]) == Crc32.HashToUInt32(name))
                return Encoding.UTF8.GetString(field[TextAt..]);
        }

        return null;
    }

    private static byte[] ReadAt(Stream zip, long offset, int length)
    {
        if (offset < 0 || offset > zip.Length - length)
            throw Damaged();
        var bytes = new byte[length];
        zip.Position = offset;
        zip.ReadExactly(bytes);
        return bytes;
    }

    private static InvalidDataException Damaged() => new("The central directory is damaged.");
}
