using System.Collections.Concurrent;
using System.Text;
using TopoTiles.Engine;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>A square of parcels with winding borders. Two editions differ in every border and every feature's attributes.</summary>
public sealed class SampleMap
{
    private const double West = 10,
        South = 45,
        Parcel = 0.05;

    private readonly ConcurrentDictionary<string, TileSource> sources = [];
    private readonly int side;

    public SampleMap(int edition, int side = 6, int verticesPerBorder = 8)
    {
        this.side = side;
        var features = Enumerable
            .Range(0, side * side)
            .Select(index =>
            {
                var (row, column) = Math.DivRem(index, side);
                string[] ring =
                [
                    .. Border(column, row, 1, 0).SkipLast(1),
                    .. Border(column + 1, row, 0, 1).SkipLast(1),
                    .. Border(column, row + 1, 1, 0).Reverse().SkipLast(1),
                    .. Border(column, row, 0, 1).Reverse(),
                ];
                return $$$"""{"type":"Feature","id":{{{index + 1}}},"properties":{"edition":{{{edition}}}},"geometry":{"type":"Polygon","coordinates":[[{{{string.Join(',', ring)}}}]]}}""";
            });
        Bytes = Encoding.UTF8.GetBytes(
            $$"""{"type":"FeatureCollection","features":[{{string.Join(",\n", features)}}]}"""
        );
        Tiles = [.. Enumerable.Range(0, 7).Select(step => TileAt(0.37, 0.61, 2 + 2 * step))];

        IEnumerable<string> Border(int column, int row, int east, int north) =>
            Enumerable
                .Range(0, verticesPerBorder + 1)
                .Select(step =>
                {
                    double along = (double)step / verticesPerBorder;
                    double aside =
                        0.1
                        * Math.Min(along, 1 - along)
                        * (
                            Math.Sin(edition + 7 * column + 13 * row + 20 * along)
                            + 0.1 * Math.Sin(step * step + edition)
                        );
                    return $"[{West + Parcel * (column + along * east + aside * north):F7},{South + Parcel * (row + along * north + aside * east):F7}]";
                });
    }

    public static SampleMap First { get; } = new(1);

    public static SampleMap Second { get; } = new(2);

    /// <summary>The map as GeoJSON.</summary>
    public byte[] Bytes { get; }

    /// <summary>Tiles that have content, at zooms 2, 4 and so on to 14.</summary>
    internal TileId[] Tiles { get; }

    /// <summary>The same map as a file of this length.</summary>
    public byte[] PaddedTo(int length) => [.. Bytes, .. Enumerable.Repeat((byte)' ', length - Bytes.Length)];

    /// <summary>The tile that holds a place, which is given as shares of the map's width and height.</summary>
    internal TileId TileAt(double across, double up, int zoom) =>
        DecodedTile.Locate(West + Parcel * side * across, South + Parcel * side * up, zoom).Tile;

    /// <summary>A tile as the engine cuts it in memory, with no storage and no host.</summary>
    internal byte[] Cut(string id, TileId tile, double? tolerance = null) =>
        sources.GetOrAdd(id, name => new TileSource(Build(name))).Cut(tile, tolerance);

    internal TileSet Build(string id) =>
        Tiler.Build(
            spill => MapReader.Read(new MemoryStream(Bytes), id, new ReadOptions { Spill = spill }),
            new TilingOptions()
        );
}
