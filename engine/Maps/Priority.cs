using System.Buffers.Binary;

namespace TopoTiles.Engine.Maps;

/// <summary>
/// A feature's priority, if it has one, is packed in front of its attributes. So it goes wherever they go, and takes no
/// room in a map that has none. <see cref="AttributeReader"/> steps over it.
/// </summary>
internal static class Priority
{
    // A key of 0, the kind, and a real.
    private const int Length = 2 + sizeof(double);

    public static double? In(ReadOnlySpan<byte> packed) =>
        Begins(packed) ? BinaryPrimitives.ReadDoubleLittleEndian(packed[2..]) : null;

    /// <summary>The attributes alone.</summary>
    public static ReadOnlySpan<byte> Skip(ReadOnlySpan<byte> packed) => Begins(packed) ? packed[Length..] : packed;

    private static bool Begins(ReadOnlySpan<byte> packed) => packed is [0, (byte)AttributeKind.Priority, ..];
}
