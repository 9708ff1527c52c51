using TopoTiles.Engine.Formats.GeoJson;
using TopoTiles.Engine.Formats.Giscup;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Formats.TopoJson;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats;

internal enum OutputFormat
{
    GeoJson,
    TopoJson,
    Giscup,
}

/// <summary>Writes a map whose layers share one coordinate system. Read back, its coordinates are the same, bit for bit.</summary>
internal static class MapWriter
{
    /// <summary>The format that a file's extension asks for, if any.</summary>
    public static OutputFormat? FormatOf(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".geojson" or ".json" => path.EndsWith(".topo.json", StringComparison.OrdinalIgnoreCase)
                ? OutputFormat.TopoJson
                : OutputFormat.GeoJson,
            ".topojson" => OutputFormat.TopoJson,
            ".txt" => OutputFormat.Giscup,
            _ => null,
        };

    public static void Write(SourceMap map, OutputFormat format, Stream stream, Workers workers)
    {
        var output = new TextOutput(stream, workers.Cancel);
        if (format == OutputFormat.GeoJson)
            GeoJsonWriter.Write(map, tags: null, output);
        else if (format == OutputFormat.TopoJson)
            TopoJsonWriter.Write(map, output, workers);
        else
            GiscupWriter.Write(map, output);
        output.Flush();
    }

    /// <summary>Writes GeoJSON in which each geometry has <c>tags</c>. They are given by layer, feature, part and position.</summary>
    public static void WriteTagged(SourceMap map, double[][][][] tags, Stream stream, CancellationToken cancel)
    {
        var output = new TextOutput(stream, cancel);
        GeoJsonWriter.Write(map, tags, output);
        output.Flush();
    }

    /// <summary>What the format cannot hold of this map, or null.</summary>
    public static string? Loss(SourceMap map, OutputFormat format) =>
        format switch
        {
            OutputFormat.GeoJson when map.Layers.Count > 1 =>
                "GeoJSON has no layers, so they are in one collection, and each feature names its own in the member \"layer\". TopoJSON keeps them apart.",
            OutputFormat.Giscup => GiscupWriter.Loss(map),
            _ => null,
        };
}
