using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps;

/// <summary>The zooms that show something, with both ends. The default is every zoom.</summary>
internal readonly record struct ZoomRange
{
    private readonly byte first;
    private readonly byte hiddenAtEnd;

    public ZoomRange(int min, int max)
    {
        first = (byte)min;
        hiddenAtEnd = (byte)(TileId.MaxZoom - max);
    }

    public static ZoomRange All => default;

    public int Min => first;

    public int Max => TileId.MaxZoom - hiddenAtEnd;

    public static ZoomRange Read(ref ByteReader bytes) => new(bytes.Byte(), bytes.Byte());

    public void Write(ByteWriter bytes)
    {
        bytes.Byte((byte)Min);
        bytes.Byte((byte)Max);
    }

    public bool Meets(ZoomRange other) => Min <= other.Max && other.Min <= Max;

    /// <summary>The least range that holds both.</summary>
    public ZoomRange With(ZoomRange other) => new(Math.Min(Min, other.Min), Math.Max(Max, other.Max));

    public ZoomRange Within(int min, int max) => new(Math.Clamp(Min, min, max), Math.Clamp(Max, min, max));
}
