using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Giscup;

/// <summary>Writes the text of the ACM SIGSPATIAL Cup 2014: on each line an id, a colon, and a GML line or point.</summary>
internal static class GiscupWriter
{
    /// <summary>What the format cannot hold of a map, or null.</summary>
    public static string? Loss(SourceMap map)
    {
        List<string> losses = [];
        if (map.Layers.Count > 1 || !map.Layers.All(Holds))
        {
            losses.Add(
                "GISCUP text holds only ids, lines and points. Each part or ring is on a line of its own, "
                    + "and layers and attributes are not kept."
            );
        }

        if (map.Layers.SelectMany(layer => layer.Features).Any(feature => feature.Parts.Any(part => part.HasHeights)))
            losses.Add("GISCUP text has only x and y, so heights are not kept. GeoJSON and TopoJSON keep them.");
        return losses.Count == 0 ? null : string.Join(' ', losses);
    }

    public static void Write(SourceMap map, TextOutput output)
    {
        foreach (SourceLayer layer in map.Layers)
        {
            int? code =
                layer.Crs is { } crs ? SystemCode.Of(crs)
                : layer.IsGeographic ? SystemCode.Wgs84
                : null;
            string system = code is null ? "" : $" srsName=\"EPSG:{code}\"";
            foreach (SourceFeature feature in layer.Features)
            {
                string id = Id(feature, layer);
                foreach (Part part in feature.Parts)
                {
                    ReadOnlySpan<Position> positions = part.Positions.Span;
                    if (part.Kind != PartKind.Points)
                        WriteLine(id, "LineString", system, positions, output);
                    else
                        for (int i = 0; i < positions.Length; i++)
                            WriteLine(id, "Point", system, positions.Slice(i, 1), output);
                }
            }
        }
    }

    private static bool Holds(SourceLayer layer) =>
        layer.Keys.Count == (layer.IdKey is null ? 0 : 1)
        && layer.Features.All(feature =>
            feature.Parts is [{ Kind: PartKind.Line } or { Kind: PartKind.Points, Positions.Length: 1 }]
        );

    /// <summary>An id that is text stays, if it cannot be taken for part of the line's syntax.</summary>
    private static string Id(SourceFeature feature, SourceLayer layer)
    {
        for (var value = new AttributeReader(feature.Attributes.Span); value.MoveNext(); )
        {
            if (
                value.Key == layer.IdKey
                && value.Kind == AttributeKind.Text
                && value.Text is { Length: > 0 and < 60 } text
                && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.')
            )
                return text;
        }

        return $"{feature.Id}";
    }

    private static void WriteLine(
        string id,
        string element,
        string system,
        ReadOnlySpan<Position> positions,
        TextOutput output
    )
    {
        output.Write(
            $"{id}:<gml:{element}{system} xmlns:gml=\"http://www.opengis.net/gml\"><gml:coordinates decimal=\".\" cs=\",\" ts=\" \">"
        );
        foreach (Position place in positions)
        {
            output.Number(place.X);
            output.Write(',');
            output.Number(place.Y);
            output.Write(' ');
        }

        output.Write($"</gml:coordinates></gml:{element}>");
        output.EndLine();
    }
}
