using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Chunks;

/// <summary>How chunks and manifests are stored: a format number, a checksum, the body's length, and the body, compressed.</summary>
internal static class Wrapping
{
    public const byte Format = 2;

    private const int ChecksumAt = 1;
    private const int LengthAt = 5;
    private const int BodyAt = 9;
    private const int Quality = 1;
    private const int WindowBits = 22;

    public static byte[] Seal(ReadOnlySpan<byte> body)
    {
        byte[] room = Pool<byte>.Rent(BodyAt + BrotliEncoder.GetMaxCompressedLength(body.Length));
        if (!BrotliEncoder.TryCompress(body, room.AsSpan(BodyAt), out int written, Quality, WindowBits))
            throw new InvalidOperationException("Brotli needed more room than it said it could.");

        byte[] stored = room[..(BodyAt + written)];
        Pool<byte>.Return(room);
        stored[0] = Format;
        BinaryPrimitives.WriteInt32LittleEndian(stored.AsSpan(LengthAt), body.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(stored.AsSpan(ChecksumAt), ChecksumOf(stored));
        return stored;
    }

    public static int FormatOf(ReadOnlySpan<byte> stored) => stored[0];

    /// <summary>Returns the body. <paramref name="what"/> names the thing in an error.</summary>
    public static byte[] Open(ReadOnlySpan<byte> stored, string what)
    {
        byte[] body = FlatArray.Uninitialized<byte>(CheckedLength(stored, what));
        Unpack(stored, body, what);
        return body;
    }

    /// <summary>Checks the format and the checksum, and returns the length of the body.</summary>
    public static int CheckedLength(ReadOnlySpan<byte> stored, string what)
    {
        if (!stored.IsEmpty && stored[0] > Format)
        {
            throw new InvalidDataException(
                $"The {what} has a newer format ({stored[0]}) than this build reads ({Format}). "
                    + "Upgrade TopoTiles, or upload the map again."
            );
        }

        if (
            stored.Length < BodyAt
            || BinaryPrimitives.ReadUInt32LittleEndian(stored[ChecksumAt..]) != ChecksumOf(stored)
        )
            throw Damaged(what, "its checksum does not match");
        return BinaryPrimitives.ReadInt32LittleEndian(stored[LengthAt..]);
    }

    /// <summary>Fills <paramref name="body"/>, which has the <see cref="CheckedLength"/>.</summary>
    public static void Unpack(ReadOnlySpan<byte> stored, Span<byte> body, string what)
    {
        if (!BrotliDecoder.TryDecompress(stored[BodyAt..], body, out int written) || written != body.Length)
            throw Damaged(what, "it does not unpack");
    }

    private static InvalidDataException Damaged(string what, string why) =>
        new($"The {what} is damaged: {why}. Upload the map again.");

    /// <summary>It takes in the format, so that damage cannot make one format pass for another.</summary>
    private static uint ChecksumOf(ReadOnlySpan<byte> stored) => Crc32.HashToUInt32(stored[LengthAt..]) + stored[0] - 1;
}
