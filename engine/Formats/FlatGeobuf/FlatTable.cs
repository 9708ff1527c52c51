using System.Text;
using TopoTiles.Engine.Formats.Binary;

namespace TopoTiles.Engine.Formats.FlatGeobuf;

/// <summary>A table in a FlatBuffer, read in place with every offset checked. Fields go by their number in the schema.</summary>
internal readonly ref struct FlatTable
{
    private readonly ReadOnlySpan<byte> buffer;
    private readonly long start,
        slots;

    private FlatTable(ReadOnlySpan<byte> buffer, long pointer)
    {
        this.buffer = buffer;
        start = pointer + FieldReader.At(buffer, pointer).UInt32();
        slots = start - (int)FieldReader.At(buffer, start).UInt32();
    }

    public static FlatTable Root(ReadOnlySpan<byte> buffer) => new(buffer, 0);

    public bool Has(int field) => Offset(field) != 0;

    /// <summary>A reader at a field that is present.</summary>
    public FieldReader Scalar(int field) => FieldReader.At(buffer, start + Offset(field));

    public byte Byte(int field) => Has(field) ? Scalar(field).Byte() : (byte)0;

    public FlatTable Table(int field) => new(buffer, start + Offset(field));

    /// <summary>The bytes of a vector or a string, or none.</summary>
    public ReadOnlySpan<byte> Vector(int field, int itemSize = 1)
    {
        if (!Has(field))
            return default;
        var vector = FieldReader.At(buffer, VectorStart(field));
        return vector.Take((long)vector.UInt32() * itemSize);
    }

    public string Text(int field) => Encoding.UTF8.GetString(Vector(field));

    public int CountTables(int field) => Vector(field, sizeof(uint)).Length / sizeof(uint);

    public FlatTable Table(int field, int index) => new(buffer, VectorStart(field) + (sizeof(uint) * (index + 1L)));

    private long VectorStart(int field) => start + Offset(field) + Scalar(field).UInt32();

    /// <summary>The slots begin with their own size and the table's, and then give each field's offset.</summary>
    private int Offset(int field)
    {
        int slot = sizeof(ushort) * (field + 2);
        return slot < FieldReader.At(buffer, slots).UInt16() ? FieldReader.At(buffer, slots + slot).UInt16() : 0;
    }
}
