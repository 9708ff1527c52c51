using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.TileArchives;

/// <summary>A tile that holds something, as a writer stores it.</summary>
/// <param name="Number">The tile.</param>
/// <param name="Bytes">Its content. It may be overwritten once the next tile has been asked for.</param>
/// <param name="Run">How many tiles along the curve have these bytes, from this one on.</param>
internal readonly record struct ExportedTile(TileNumber Number, ReadOnlyMemory<byte> Bytes, int Run)
{
    /// <summary>The tile that is <paramref name="step"/> along the run.</summary>
    public TileId At(int step) => new TileNumber(Number.Zoom, Number.Place + step).ToTile();
}
