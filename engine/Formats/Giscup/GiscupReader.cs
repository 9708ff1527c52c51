using System.Buffers.Text;
using System.Text;
using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Giscup;

/// <summary>Reads the text of the ACM SIGSPATIAL Cup 2014. Each line is an id, a colon, and a GML line or point.</summary>
internal static class GiscupReader
{
    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.IndexOf(":<gml:"u8) is > 0 and < 64 and int colon && !head[..colon].Contains((byte)'\n');

    public static void Read(TextWindow text, string name, MapBuilder map)
    {
        LayerBuilder layer = map.AddLayer(name);
        for (long number = 1; ; number++)
        {
            int length;
            while ((length = text.Bytes.IndexOfAny("\r\n"u8)) is < 0 || length + 1 == text.Bytes.Length)
            {
                if (!text.Extend())
                    break;
            }

            if (text.Bytes.IsEmpty)
                return;
            ReadOnlySpan<byte> line = (length < 0 ? text.Bytes : text.Bytes[..length]).Trim(" \t\x1A"u8);
            if (!line.IsEmpty && ReadLine(line, layer) is { } fault)
                throw new MapException($"At line {number}: {fault}.");
            text.Advance(length < 0 ? text.Bytes.Length : length + (text.Bytes[length..].StartsWith("\r\n"u8) ? 2 : 1));
        }
    }

    private static string? ReadLine(ReadOnlySpan<byte> line, LayerBuilder layer)
    {
        int colon = line.IndexOf(":<gml:"u8);
        ReadOnlySpan<byte> gml = line[(colon + 1)..];
        bool isPoint = gml.StartsWith("<gml:Point"u8);
        if (colon < 0 || !(isPoint || gml.StartsWith("<gml:LineString"u8)))
            return $"expected an id, a colon and a gml:LineString or gml:Point, but found {Excerpt.Of(line)}";
        ReadOnlySpan<byte> element = Between(gml, "<gml:coordinates"u8, "</gml:coordinates>"u8);
        if (
            !element.Contains((byte)'>')
            || !gml.EndsWith(isPoint ? "</gml:Point>"u8 : "</gml:LineString>"u8)
            || gml.Count("<gml:coordinates"u8) > 1
        )
            return "the line does not hold one whole geometry. The file may have been cut short";

        BatchBuilder into = layer.Current;
        if (Between(gml, "srsName=\""u8, "\""u8) is { IsEmpty: false } crs && !Ascii.Equals(crs, layer.Crs))
            layer.Declare(Encoding.UTF8.GetString(crs));
        if (CoordinateTuples.Read(element[(element.IndexOf((byte)'>') + 1)..], into) is { } fault)
            return fault;
        into.EndPart(isPoint ? PartKind.Points : PartKind.Line);

        bool isInteger =
            Utf8Parser.TryParse(line[..colon], out ulong id, out int used)
            && used == colon
            && (colon == 1 || line[0] != '0');
        if (!isInteger)
            into.Text(into.Keys.IdKey, into.Repair.Apply(line[..colon]));
        layer.EndFeature(isPoint ? GeometryType.Point : GeometryType.LineString, isInteger ? id : null);
        return null;
    }

    private static ReadOnlySpan<byte> Between(
        ReadOnlySpan<byte> text,
        ReadOnlySpan<byte> before,
        ReadOnlySpan<byte> after
    ) =>
        text.IndexOf(before) is >= 0 and int start
        && text[(start += before.Length)..].IndexOf(after) is >= 0 and int length
            ? text.Slice(start, length)
            : default;
}
