using System.Buffers.Binary;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Binary;

/// <summary>What is wrong with one record. The reader that catches it knows which record that is.</summary>
internal sealed class BadRecordException(string problem) : Exception(problem);

/// <summary>Reads the fields of a record from a file that is not trusted: nothing is read past its end.</summary>
internal ref struct FieldReader(ReadOnlySpan<byte> record)
{
    public const int PositionSize = 2 * sizeof(double);

    public ReadOnlySpan<byte> Rest { get; private set; } = record;

    public bool IsBigEndian { get; set; }

    /// <summary>A reader at an offset in a record.</summary>
    public static FieldReader At(ReadOnlySpan<byte> record, long offset)
    {
        var reader = new FieldReader(record);
        reader.Take(offset);
        return reader;
    }

    public static Position Finite(Position place) =>
        double.IsFinite(place.X) && double.IsFinite(place.Y)
            ? place
            : throw new BadRecordException("a coordinate is not a finite number");

    public ReadOnlySpan<byte> Take(long count)
    {
        if ((ulong)count > (ulong)Rest.Length)
            throw new BadRecordException("it is shorter than it says, so the file is damaged");
        ReadOnlySpan<byte> taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }

    public byte Byte() => Take(1)[0];

    public ushort UInt16() => BinaryPrimitives.ReadUInt16LittleEndian(Take(2));

    public uint UInt32() =>
        IsBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(Take(4)) : BinaryPrimitives.ReadUInt32LittleEndian(Take(4));

    public ulong UInt64() =>
        IsBigEndian ? BinaryPrimitives.ReadUInt64BigEndian(Take(8)) : BinaryPrimitives.ReadUInt64LittleEndian(Take(8));

    public double Double() => BitConverter.UInt64BitsToDouble(UInt64());

    /// <summary>An x and a y, which may not be finite.</summary>
    public Position Pair() => new(Double(), Double());

    public Position Position() => Finite(Pair());
}
