using System.Globalization;
using System.Text;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Building.Shaping;

/// <summary>Builds small maps from GeoJSON and options, as the commands do.</summary>
internal static class Shaped
{
    /// <summary>A point near the middle of the first zooms' tiles. <paramref name="members"/> end with a comma.</summary>
    public static string Point(string properties, string members = "") =>
        $$"""{ {{members}} "properties": { {{properties}} }, "geometry": {"type": "Point", "coordinates": [20, 20]} }""";

    public static string PointAt(double x, double y, string properties) => Feature(properties, "Point", $"[{x},{y}]");

    public static string Square(string properties, double x, double y, double side) =>
        Feature(
            properties,
            "Polygon",
            $"[[[{x},{y}],[{x + side},{y}],[{x + side},{y + side}],[{x},{y + side}],[{x},{y}]]]"
        );

    public static string Feature(string properties, string type, FormattableString coordinates) =>
        $$"""{"properties": { {{properties}} }, "geometry": {"type": "{{type}}", "coordinates": {{coordinates.ToString(CultureInfo.InvariantCulture)}} } }""";

    public static TileSet Build(
        (string Name, string[] Features)[] layers,
        params (string Name, string Value)[] flags
    ) => Build(layers, tiling => tiling, flags);

    public static TileSet Build(
        (string Name, string[] Features)[] layers,
        Func<TilingOptions, TilingOptions> adjust,
        params (string Name, string Value)[] flags
    )
    {
        MapOptions options = MapOptions.Parse(flags.ToDictionary());
        return Tiler.Build(
            spill => new SourceMap([.. layers.Select(layer => Read(layer, spill))], []),
            adjust(options.Tiling)
        );

        SourceLayer Read((string Name, string[] Features) layer, Spill spill)
        {
            using var content = new MemoryStream(Encoding.UTF8.GetBytes(string.Join('\n', layer.Features)));
            return MapReader.Read(content, layer.Name, options.Reading with { Spill = spill }).Layers[0];
        }
    }

    public static DecodedTile TileAt(this TileSet set, int zoom, double longitude = 20, double latitude = 20) =>
        DecodedTile.Of(new TileSource(set).Cut(DecodedTile.Locate(longitude, latitude, zoom).Tile)).AssertSound();

    /// <summary>Each feature of a tile as its layer, its id and its attributes.</summary>
    public static string[] Listed(this TileSet set, int zoom) =>
        [
            .. from feature in set.TileAt(zoom).Features
            let attributes = feature.Attributes.Select(attribute => $" {attribute.Key}={attribute.Value}")
            select $"{feature.Layer} {feature.Id}{string.Concat(attributes)}",
        ];
}
