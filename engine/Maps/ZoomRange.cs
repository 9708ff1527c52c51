using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps;

/// <summary>A point's part in its layer's clusters. The numbers are part of the stored format.</summary>
internal enum Clustering : byte
{
    None = 0,

    /// <summary>A point of the source. Its first zoom is the first at which it is in no cluster.</summary>
    Member = 1,
    Cluster = 2,
}

/// <summary>The zooms that show something, with both ends. The default is every zoom.</summary>
internal readonly record struct ZoomRange
{
    private readonly byte first;
    private readonly byte hiddenAtEnd;

    public ZoomRange(int min, int max, Clustering clustering = Clustering.None)
    {
        first = (byte)min;
        hiddenAtEnd = (byte)(TileId.MaxZoom - max);
        Clustering = clustering;
    }

    public static ZoomRange All => default;

    public int Min => first;

    public int Max => TileId.MaxZoom - hiddenAtEnd;

    /// <summary>Clusters are made before the map's last zoom is known, and from that on they give way to their points.</summary>
    public Clustering Clustering { get; }

    public static ZoomRange Read(ref ByteReader bytes) => new(bytes.Byte(), bytes.Byte(), (Clustering)bytes.Byte());

    public void Write(ByteWriter bytes)
    {
        bytes.Byte((byte)Min);
        bytes.Byte((byte)Max);
        bytes.Byte((byte)Clustering);
    }

    public bool Meets(ZoomRange other) => Min <= other.Max && other.Min <= Max;

    /// <summary>The same as <see cref="Meets"/>, for zooms that are the map's last or beyond it.</summary>
    public bool MeetsUnclustered(ZoomRange other) =>
        Clustering switch
        {
            Clustering.None => Meets(other),
            Clustering.Member => other.Min <= Max,
            _ => false,
        };

    /// <summary>The least range that holds both.</summary>
    public ZoomRange With(ZoomRange other) => new(Math.Min(Min, other.Min), Math.Max(Max, other.Max));

    public ZoomRange Within(int min, int max) => new(Math.Clamp(Min, min, max), Math.Clamp(Max, min, max));
}
