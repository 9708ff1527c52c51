using System.Buffers.Binary;
using System.Security.Cryptography;

namespace TopoTiles.Engine.Formats.TileArchives;

/// <summary>Remembers where each distinct tile was stored, so that an archive holds equal tiles once.</summary>
internal sealed class TileContents(Func<byte[], long> store)
{
    private readonly Dictionary<UInt128, long> places = [];

    public int Count => places.Count;

    /// <summary>Where these bytes are, storing them first if they are new.</summary>
    public long Place(byte[] tile)
    {
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(tile, hash);
        UInt128 key = BinaryPrimitives.ReadUInt128LittleEndian(hash);
        if (!places.TryGetValue(key, out long place))
            places[key] = place = store(tile);
        return place;
    }
}
