using NetTopologySuite.Geometries;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;
using Position = TopoTiles.Engine.Plane.Position;

namespace TopoTiles.Engine.Tests.Formats.Placing;

/// <summary>What a map's deepest tiles cover, as a client sees it.</summary>
internal sealed class Ground
{
    private readonly TileSource source;
    private readonly Dictionary<TileId, DecodedTile> tiles = [];

    public Ground(SourceMap map, int zoom = 4)
    {
        TileSet set = map.Tiles(new TilingOptions { MaxZoom = zoom, Threads = 1 });
        source = new TileSource(set);
        Manifest = set.Manifest;
    }

    public Manifest Manifest { get; }

    /// <summary>Reads a feature for each text, with ids from 1.</summary>
    public static SourceMap Read(string crs, params string[] wkt) =>
        MapText.Read($"wkt\n{string.Concat(wkt.Select(text => $"\"{text}\"\n"))}", new() { Crs = crs });

    public static string Polygon(IEnumerable<IEnumerable<Position>> rings)
    {
        return $"POLYGON ({string.Join(", ", rings.Select(Text))})";

        static string Text(IEnumerable<Position> ring) =>
            $"({string.Join(", ", ring.Append(ring.First()).Select(place => $"{place.X:R} {place.Y:R}"))})";
    }

    /// <summary>The ids of the polygons that hold a place.</summary>
    public int[] At(double longitude, double latitude)
    {
        (TileId id, Point at) = DecodedTile.Locate(longitude, latitude, Manifest.MaxZoom);
        if (!tiles.TryGetValue(id, out DecodedTile? tile))
            tiles[id] = tile = DecodedTile.Of(source.Cut(id)).AssertSound();
        return [.. tile.Polygons.Where(feature => feature.Geometry.Intersects(at)).Select(feature => (int)feature.Id)];
    }

    public bool Covers(double longitude, double latitude) => At(longitude, latitude).Length > 0;
}
