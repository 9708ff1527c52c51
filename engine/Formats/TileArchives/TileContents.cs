using System.IO.Hashing;

namespace TopoTiles.Engine.Formats.TileArchives;

/// <summary>
/// Remembers where distinct tiles were stored, so that an archive holds equal tiles once. To bound its memory it
/// forgets a tile that has not come again in a whole generation of others.
/// </summary>
/// <param name="store">Stores a new tile, and returns its place.</param>
/// <param name="generation">The number of distinct tiles in a generation.</param>
internal sealed class TileContents(Func<ReadOnlyMemory<byte>, long> store, int generation = 300_000)
{
    private Dictionary<UInt128, long> recent = [];
    private Dictionary<UInt128, long> earlier = [];

    /// <summary>How many tiles have been stored.</summary>
    public long Count { get; private set; }

    /// <summary>Where these bytes are, storing them first if they are new.</summary>
    public long Place(ReadOnlyMemory<byte> tile)
    {
        UInt128 hash = XxHash128.HashToUInt128(tile.Span);
        if (recent.TryGetValue(hash, out long place))
            return place;

        if (!earlier.TryGetValue(hash, out place))
        {
            place = store(tile);
            Count++;
        }

        if (recent.Count == generation)
        {
            (recent, earlier) = (earlier, recent);
            recent.Clear();
        }

        recent.Add(hash, place);
        return place;
    }
}
