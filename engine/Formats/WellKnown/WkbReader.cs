using TopoTiles.Engine.Formats.Binary;
using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.WellKnown;

/// <summary>Reads well-known binary, in ISO's dialect and PostGIS's, straight into a batch. Circular arcs become short edges.</summary>
internal ref struct WkbReader(ReadOnlySpan<byte> bytes, BatchBuilder into)
{
    private const uint HasZ = 0x8000_0000,
        HasM = 0x4000_0000,
        HasSrid = 0x2000_0000;

    private FieldReader fields = new(bytes);
    private bool hasHeights,
        hasMeasures;

    private enum Kind
    {
        Point = 1,
        LineString,
        Polygon,
        MultiPoint,
        MultiLineString,
        MultiPolygon,
        GeometryCollection,
        CircularString,
        CompoundCurve,
        CurvePolygon,
        MultiCurve,
        MultiSurface,
        PolyhedralSurface = 15,
        Tin,
        Triangle,
    }

    /// <summary>The EPSG code that PostGIS's dialect carries, or 0.</summary>
    public uint Srid { get; private set; }

    /// <exception cref="BadRecordException">The bytes are not a geometry.</exception>
    public GeometryType Read() => Read(depth: 1);

    private GeometryType Read(int depth)
    {
        if (depth > ReadLimits.Nesting)
            throw new BadRecordException(ReadLimits.TooDeep);
        Kind kind = ReadHeader();
        switch (kind)
        {
            case Kind.Point:
                ReadPoint();
                into.EndPart(PartKind.Points);
                return GeometryType.Point;
            case Kind.MultiPoint:
                for (uint left = fields.UInt32(); left > 0; left--)
                {
                    if (ReadHeader() != Kind.Point)
                        throw new BadRecordException("a MultiPoint holds something other than points");
                    ReadPoint();
                }

                into.EndPart(PartKind.Points);
                return GeometryType.MultiPoint;
            case Kind.LineString or Kind.CircularString or Kind.CompoundCurve:
                ReadCurve(kind);
                into.EndPart(PartKind.Line);
                return GeometryType.LineString;
            case Kind.Polygon or Kind.Triangle or Kind.CurvePolygon:
                bool hasShell = false;
                for (uint left = fields.UInt32(); left > 0; left--)
                {
                    ReadCurve(kind == Kind.CurvePolygon ? ReadHeader() : Kind.LineString);
                    into.EndRing(ref hasShell);
                }

                return GeometryType.Polygon;
            default:
                GeometryType type =
                    kind is Kind.MultiLineString or Kind.MultiCurve ? GeometryType.MultiLineString
                    : kind is Kind.GeometryCollection ? GeometryType.GeometryCollection
                    : GeometryType.MultiPolygon;
                for (uint left = fields.UInt32(); left > 0; left--)
                {
                    if (Read(depth + 1) != type - 1)
                        type = GeometryType.GeometryCollection;
                }

                return type;
        }
    }

    private Kind ReadHeader()
    {
        byte order = fields.Byte();
        fields.IsBigEndian = order == 0;
        uint word = fields.UInt32(),
            number = word & ~(HasZ | HasM | HasSrid),
            dimensions = number / 1000;
        var kind = (Kind)(number % 1000);
        if (order > 1 || dimensions > 3 || !Enum.IsDefined(kind))
            throw new BadRecordException($"{number} is not a type of geometry, so the file is damaged");
        if ((word & HasSrid) != 0)
            Srid = fields.UInt32();
        hasHeights = (word & HasZ) != 0 || dimensions is 1 or 3;
        hasMeasures = (word & HasM) != 0 || dimensions is 2 or 3;
        return kind;
    }

    /// <summary>An empty point is written as NaN, NaN.</summary>
    private void ReadPoint()
    {
        Position place = fields.Pair();
        double height = ReadHeight();
        if (double.IsNaN(place.X) && double.IsNaN(place.Y))
            return;
        into.Add(FieldReader.Finite(place));
        into.SetHeight(height);
    }

    private void ReadCurve(Kind kind)
    {
        if (kind != Kind.CompoundCurve)
            ReadStretch(kind, continues: false);
        else
            for (uint index = 0, count = fields.UInt32(); index < count; index++)
                ReadStretch(ReadHeader(), continues: index > 0);
    }

    private void ReadStretch(Kind kind, bool continues)
    {
        uint count = fields.UInt32();
        if (
            kind is not (Kind.LineString or Kind.CircularString)
            || (kind == Kind.CircularString && count % 2 == 0 && count > 0)
        )
            throw new BadRecordException("a curve is not made of lines and arcs");
        if (count == 0)
            return;
        Position last = fields.Position();
        double lastHeight = ReadHeight();
        if (!continues)
        {
            into.Add(last);
            into.SetHeight(lastHeight);
        }

        for (uint read = 1; read < count; read++)
        {
            Position next = fields.Position();
            double height = ReadHeight();
            if (kind == Kind.CircularString)
            {
                Position middle = next;
                double middleHeight = height;
                next = fields.Position();
                height = ReadHeight();
                CircularArc.AddBetween(last, middle, next, new(lastHeight, middleHeight, height), into);
                read++;
            }

            into.Add(next);
            into.SetHeight(height);
            last = next;
            lastHeight = height;
        }
    }

    /// <summary>Reads what follows an x and a y, and returns the height, or NaN.</summary>
    private double ReadHeight()
    {
        double height = hasHeights ? fields.Double() : double.NaN;
        if (hasMeasures)
            into.DropMeasure(fields.Double());
        return height;
    }
}
