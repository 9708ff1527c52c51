using System.Buffers;
using System.Text;
using TopoTiles.Engine.Formats.Binary;
using TopoTiles.Engine.Formats.Csv;
using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.WellKnown;

/// <summary>Reads a cell that holds a whole geometry, straight into a batch: WKT, or the hexadecimal WKB that PostGIS exports.</summary>
internal ref struct WktReader
{
    private static readonly string[] TypeNames = Enum.GetNames<GeometryType>();

    private readonly BatchBuilder into;
    private ReadOnlySpan<byte> rest;

    /// <summary>Whether a third number is a measure. A collection's members need not say so again.</summary>
    private bool hasOnlyMeasures;

    private WktReader(ReadOnlySpan<byte> text, BatchBuilder into)
    {
        this.into = into;
        rest = text;
    }

    private static ReadOnlySpan<byte> Space => " \t\r\n"u8;

    /// <summary>Either form may carry an EPSG code, which is declared to the layer.</summary>
    /// <exception cref="BadRecordException">The cell is not a geometry.</exception>
    public static GeometryType Read(ReadOnlySpan<byte> cell, LayerBuilder layer)
    {
        if (cell.IsEmpty || CsvColumn.IsMissing(cell))
            return GeometryType.None;
        if (cell[0] == '0')
            return ReadHexadecimal(cell, layer);
        var reader = new WktReader(cell, layer.Current);
        if (reader.TakeWord("SRID="))
        {
            if (reader.Number() is > 0 and double code)
                layer.Declare($"EPSG:{code}");
            reader.Need(';');
        }

        GeometryType type = reader.ReadTagged(depth: 1);
        return reader.rest.TrimStart(Space).IsEmpty ? type : throw reader.Expected("the end of the geometry");
    }

    private static GeometryType ReadHexadecimal(ReadOnlySpan<byte> cell, LayerBuilder layer)
    {
        var bytes = new byte[cell.Length / 2];
        if (Convert.FromHexString(cell, bytes, out _, out _) != OperationStatus.Done)
            throw new BadRecordException($"{Excerpt.Of(cell)} is neither WKT nor WKB");
        var reader = new WkbReader(bytes, layer.Current);
        GeometryType type = reader.Read();
        if (reader.Srid > 0)
            layer.Declare($"EPSG:{reader.Srid}");
        return type;
    }

    private GeometryType ReadTagged(int depth)
    {
        if (depth > ReadLimits.Nesting)
            throw new BadRecordException(ReadLimits.TooDeep);
        var type = GeometryType.GeometryCollection;
        while (!TakeWord(TypeNames[(int)type]))
        {
            if (--type == GeometryType.None)
                throw Expected("a point, line or polygon with no curves");
        }

        bool inherited = hasOnlyMeasures;
        bool hasHeights = TakeWord("Z");
        bool hasMeasures = TakeWord("M");
        hasOnlyMeasures = !hasHeights && (hasMeasures || inherited);
        ReadBody(type, depth);
        hasOnlyMeasures = inherited;
        if (type is GeometryType.Point or GeometryType.MultiPoint)
            into.EndPart(PartKind.Points);
        return type;
    }

    private void ReadBody(GeometryType type, int depth)
    {
        if (TakeWord("EMPTY"))
            return;
        Need('(');
        bool hasShell = false;
        do
        {
            switch (type)
            {
                case GeometryType.GeometryCollection:
                    ReadTagged(depth + 1);
                    break;
                case GeometryType.MultiPolygon:
                    ReadBody(GeometryType.Polygon, depth);
                    break;
                case GeometryType.MultiLineString:
                    ReadBody(GeometryType.LineString, depth);
                    break;

                // A MultiPoint's members may each have brackets, or not.
                case GeometryType.MultiPoint when rest.TrimStart(Space) is [(byte)'(' or (byte)'E' or (byte)'e', ..]:
                    ReadBody(GeometryType.Point, depth);
                    break;
                case GeometryType.Polygon:
                    ReadBody(GeometryType.None, depth);
                    into.EndRing(ref hasShell);
                    break;
                default:
                    ReadPosition();
                    break;
            }
        } while (type != GeometryType.Point && Take(','));
        Need(')');
        if (type == GeometryType.LineString)
            into.EndPart(PartKind.Line);
    }

    private void ReadPosition()
    {
        into.Add(Number(), Number());
        for (int extra = 0; extra < 2 && rest.TrimStart(Space) is [not ((byte)',' or (byte)')'), ..]; extra++)
        {
            double value = TakeWord("NaN") ? double.NaN : Number();
            if (extra == 0 && !hasOnlyMeasures)
                into.SetHeight(value);
            else
                into.DropMeasure(value);
        }
    }

    private double Number()
    {
        rest = rest.TrimStart(Space);
        int length = DecimalText.Read(rest, 0, out double value);
        if (length == 0 || !double.IsFinite(value) || rest[length..] is [(byte)'.' or (byte)'-' or (byte)'+', ..])
            throw Expected("a finite number");
        rest = rest[length..];
        return value;
    }

    private bool TakeWord(string word)
    {
        rest = rest.TrimStart(Space);
        if (rest.Length < word.Length || !Ascii.EqualsIgnoreCase(rest[..word.Length], word))
            return false;
        rest = rest[word.Length..];
        return true;
    }

    private bool Take(char mark)
    {
        rest = rest.TrimStart(Space);
        if (!rest.StartsWith((byte)mark))
            return false;
        rest = rest[1..];
        return true;
    }

    private void Need(char mark)
    {
        if (!Take(mark))
            throw Expected($"\"{mark}\"");
    }

    private readonly BadRecordException Expected(string what) =>
        new($"the WKT should go on with {what}, but {(rest.IsEmpty ? "it ends" : $"has {Excerpt.Of(rest)}")}");
}
