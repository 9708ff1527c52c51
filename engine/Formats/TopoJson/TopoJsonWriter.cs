using TopoTiles.Engine.Formats.Json;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.TopoJson;

/// <summary>Writes a topology with an object for each layer and each shared border once. It is not quantised, since that would move vertices.</summary>
internal sealed class TopoJsonWriter(ArcTable table, TextOutput output)
{
    private int path;

    public static void Write(SourceMap map, TextOutput output, Workers workers) =>
        new TopoJsonWriter(new ArcTable(map, workers), output).WriteAll(map);

    private void WriteAll(SourceMap map)
    {
        output.Write("{\"type\":\"Topology\""u8);
        JsonMembers.Crs(map, output);
        output.Write(",\"objects\":{"u8);
        foreach ((int index, SourceLayer layer) in map.Layers.Index())
        {
            output.Separate(index);
            WriteObject(layer);
        }

        output.Write("},\"arcs\":["u8);
        for (int arc = 0; arc < table.Arcs.Count; arc++)
        {
            output.Separate(arc);
            output.EndLine();
            output.Positions(table.Arcs[arc]);
        }

        output.Write("\n]}\n"u8);
    }

    private void WriteObject(SourceLayer layer)
    {
        output.Quote(layer.Name);
        output.Write(":{\"type\":\"GeometryCollection\",\"geometries\":["u8);
        foreach ((int index, SourceFeature feature) in layer.Features.Index())
        {
            output.Separate(index);
            output.Write("\n{"u8);
            if (feature.Parts.Length == 0 && feature.Type is GeometryType.None or GeometryType.Point)
                output.Write("\"type\":null"u8);
            else
                Shape.Of(feature).Write(output, WriteContent);
            JsonMembers.IdAndProperties(feature, layer, output);
            output.Write('}');
        }

        output.Write("\n]}"u8);
    }

    private void WriteContent(Shape shape)
    {
        if (shape.IsPoints)
        {
            JsonMembers.Coordinates(shape, output);
            return;
        }

        // Lines and rings are met here in the order that they were given to the table.
        output.Write("\"arcs\":"u8);
        shape.Nest(output, (part, _) => WriteRoute(table.Route(path++, shape.Parts[part])));
    }

    private void WriteRoute(int[] route)
    {
        output.Write('[');
        for (int i = 0; i < route.Length; i++)
        {
            output.Separate(i);
            output.Format(route[i]);
        }

        output.Write(']');
    }
}
