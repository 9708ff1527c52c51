using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps;

/// <summary>Steps through the attributes that an <see cref="AttributeWriter"/> packed.</summary>
internal ref struct AttributeReader(ReadOnlySpan<byte> packed)
{
    private readonly ReadOnlySpan<byte> packed = Priority.Skip(packed);
    private ByteReader bytes = new(Priority.Skip(packed));

    public int Key { get; private set; }

    public AttributeKind Kind { get; private set; }

    public ReadOnlySpan<byte> PackedValue { get; private set; }

    public readonly long Integer => new ByteReader(PackedValue).Signed();

    public readonly ulong Unsigned => new ByteReader(PackedValue).Unsigned();

    public readonly double Real => new ByteReader(PackedValue).Real();

    /// <summary>The value of a text or JSON attribute.</summary>
    public readonly ReadOnlySpan<byte> Utf8 => new ByteReader(PackedValue).Block();

    public readonly string Text => new ByteReader(PackedValue).Text();

    public bool MoveNext()
    {
        if (bytes.AtEnd)
            return false;
        Key = bytes.Count();
        Kind = (AttributeKind)bytes.Byte();
        int start = bytes.Offset;
        switch (Kind)
        {
            case AttributeKind.Integer or AttributeKind.Unsigned:
                bytes.Unsigned();
                break;
            case AttributeKind.Real:
                bytes.Real();
                break;
            case AttributeKind.Text or AttributeKind.Json:
                bytes.Block();
                break;
        }

        PackedValue = packed[start..bytes.Offset];
        return true;
    }
}
