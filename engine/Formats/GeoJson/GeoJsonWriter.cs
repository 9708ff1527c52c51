using TopoTiles.Engine.Formats.Json;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Engine.Formats.GeoJson;

/// <summary>Writes one FeatureCollection, with a feature on each line. Rings keep the winding that they came with.</summary>
internal static class GeoJsonWriter
{
    public static void Write(SourceMap map, double[][][][]? tags, TextOutput output)
    {
        output.Write("{\"type\":\"FeatureCollection\""u8);
        JsonMembers.Crs(map, output);
        output.Write(",\"features\":["u8);
        int written = 0;
        foreach ((int layerIndex, SourceLayer layer) in map.Layers.Index())
        {
            foreach ((int index, SourceFeature feature) in layer.Features.Index())
            {
                output.Separate(written++);
                output.Write("\n{\"type\":\"Feature\""u8);
                if (map.Layers.Count > 1)
                {
                    output.Write(",\"layer\":"u8);
                    output.Quote(layer.Name);
                }

                JsonMembers.IdAndProperties(feature, layer, output);
                output.Write(",\"geometry\":"u8);
                WriteGeometry(Shape.Of(feature), tags?[layerIndex][index], output);
                output.Write('}');
            }
        }

        output.Write("\n]}\n"u8);
    }

    private static void WriteGeometry(Shape geometry, double[][]? tags, TextOutput output)
    {
        if (geometry.Type == GeometryType.None)
        {
            output.Write("null"u8);
            return;
        }

        output.Write('{');
        geometry.Write(output, shape =>
        {
            JsonMembers.Coordinates(shape, output);
            if (tags is null)
                return;
            output.Write(",\"tags\":"u8);
            shape.Nest(output, (part, isLonePoint) => WriteTags(tags[part], isLonePoint, output));
        });
        output.Write('}');
    }

    private static void WriteTags(double[] tags, bool isLonePoint, TextOutput output)
    {
        if (!isLonePoint)
            output.Write('[');
        for (int i = 0; i < tags.Length; i++)
        {
            output.Separate(i);
            if (double.IsFinite(tags[i]))
                output.Number(tags[i]);
            else
                output.Write("null"u8);
        }

        if (!isLonePoint)
            output.Write(']');
    }
}
