using System.Buffers.Text;
using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Json;

/// <summary>Reads the members that GeoJSON and TopoJSON share: <c>properties</c>, <c>id</c> and <c>crs</c>.</summary>
internal static class JsonAttributes
{
    private const double LargestExactInteger = 1L << 53;

    [ThreadStatic]
    private static ByteWriter? nested;

    public static void ReadProperties(ref JsonCursor json, BatchBuilder into)
    {
        if (json.TakeNull())
            return;

        // PHP writes an empty object as [].
        int start = json.Offset;
        if (json.Take('[') && json.Take(']'))
            return;
        json.Offset = start;

        for (bool more = json.Open('{', "an object of properties"); more; more = json.Next('}'))
            ReadValue(ref json, into.Keys.Number(json.Name()), into);
    }

    /// <summary>Returns an id that is a non-negative integer. Any other is kept as an attribute.</summary>
    public static ulong? ReadId(ref JsonCursor json, BatchBuilder into)
    {
        if (json.TakeNull())
            return null;
        int start = json.Offset;
        if (char.IsAsciiDigit((char)json.Peek()))
        {
            ReadOnlySpan<byte> literal = json.Number(out double value);
            if (Utf8Parser.TryParse(literal, out ulong id, out int used) && used == literal.Length)
                return id;
            if (double.IsInteger(value) && value < LargestExactInteger)
                return (ulong)value;
        }

        json.Offset = start;
        ReadValue(ref json, into.Keys.IdKey, into);
        return null;
    }

    /// <summary>Keeps a feature's zooms and layer under <see cref="TippecanoeKeys"/>.</summary>
    public static void ReadTippecanoe(ref JsonCursor json, BatchBuilder into)
    {
        if (json.Peek() != '{')
        {
            json.Skip();
            return;
        }

        for (bool more = json.Open('{', "an object"); more; more = json.Next('}'))
        {
            ReadOnlySpan<byte> name = json.Name();
            if (name.SequenceEqual("minzoom"u8))
                ReadValue(ref json, into.Keys.Number(TippecanoeKeys.MinZoom), into);
            else if (name.SequenceEqual("maxzoom"u8))
                ReadValue(ref json, into.Keys.Number(TippecanoeKeys.MaxZoom), into);
            else if (name.SequenceEqual("layer"u8))
                ReadValue(ref json, into.Keys.Number(TippecanoeKeys.Layer), into);
            else
                json.Skip();
        }
    }

    /// <summary>Reads the <c>crs</c> member of the 2008 specification, as text that the <c>crs</c> option could hold.</summary>
    public static string? ReadCrs(ref JsonCursor json)
    {
        if (json.TakeNull())
            return null;
        if (json.Peek() == '"')
            return json.Text();
        if (json.Peek() != '{')
            return $"EPSG:{json.Finite()}";

        string? crs = null;
        for (bool more = json.Open('{', "a crs"); more; more = json.Next('}'))
        {
            ReadOnlySpan<byte> name = json.Name();
            if (
                name.SequenceEqual("properties"u8)
                || name.SequenceEqual("name"u8)
                || name.SequenceEqual("href"u8)
                || name.SequenceEqual("urn"u8)
                || name.SequenceEqual("code"u8)
            )
                crs = ReadCrs(ref json);
            else
                json.Skip();
        }

        return crs;
    }

    private static void ReadValue(ref JsonCursor json, int key, BatchBuilder into)
    {
        byte first = json.Peek();
        if (first == '"')
            into.Text(key, json.Utf8());
        else if (first is (byte)'{' or (byte)'[')
            ReadNested(ref json, key, into);
        else if (json.TakeWord("true"u8) || json.TakeWord("false"u8))
            into.Boolean(key, first == 't');
        else if (json.TakeNull() || json.TakeNonFinite())
            into.Null(key);
        else
            ReadNumber(ref json, key, into);
    }

    private static void ReadNested(ref JsonCursor json, int key, BatchBuilder into)
    {
        (nested ??= new()).Clear();
        json.Skip(nested);
        into.Json(key, nested.Written);
        if (nested.Length > ushort.MaxValue)
            nested = null;
    }

    /// <summary>A number that neither 64 bits nor a double can hold is kept as it was written.</summary>
    private static void ReadNumber(ref JsonCursor json, int key, BatchBuilder into)
    {
        ReadOnlySpan<byte> literal = json.Number(out double value);
        bool isInteger = !literal.ContainsAny((byte)'.', (byte)'e', (byte)'E');
        if (isInteger && Utf8Parser.TryParse(literal, out long signed, out _))
            into.Integer(key, signed);
        else if (isInteger && Utf8Parser.TryParse(literal, out ulong unsigned, out _))
            into.Unsigned(key, unsigned);
        else if (isInteger || !double.IsFinite(value))
            into.Json(key, literal);
        else
            into.Real(key, value);
    }
}
