using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.TileArchives;

/// <summary>
/// A tile's place along the Hilbert curve of its zoom, the order of a PMTiles archive. The children of place
/// <c>p</c> are at <c>4p</c> to <c>4p + 3</c>, so a zoom's order follows from that of the zoom above.
/// </summary>
internal readonly record struct TileNumber(int Zoom, long Place)
{
    /// <summary>The id in a PMTiles directory, which counts on through the zooms.</summary>
    public long Id => ((1L << (2 * Zoom)) - 1) / 3 + Place;

    public TileNumber Child(int quarter) => new(Zoom + 1, 4 * Place + quarter);

    public TileId ToTile()
    {
        int x = 0,
            y = 0;
        for (int level = 0; level < Zoom; level++)
        {
            // The curve so far fills a square of this side, which now becomes one quarter of the next.
            int side = 1 << level;
            (x, y) = ((Place >> (2 * level)) & 3) switch
            {
                0 => (y, x),
                1 => (x, y + side),
                2 => (x + side, y + side),
                _ => (2 * side - 1 - y, side - 1 - x),
            };
        }
        return new TileId(Zoom, x, y);
    }
}
