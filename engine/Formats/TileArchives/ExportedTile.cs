namespace TopoTiles.Engine.Formats.TileArchives;

/// <summary>A tile that holds something, as a writer stores it.</summary>
internal readonly record struct ExportedTile(TileNumber Number, byte[] Bytes);
