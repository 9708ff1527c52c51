using System.Runtime.CompilerServices;
using System.Text;
using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Formats.Json;
using TopoTiles.Engine.Formats.TopoJson;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.GeoJson;

/// <summary>
/// Parses the features of GeoJSON and the geometries of TopoJSON, with their members in any order. A TopoJSON line or
/// ring comes out with a position for each of its arcs, whose X is the arc's index, for <see cref="TopoJsonArcs"/> to expand.
/// </summary>
internal static class JsonFeatures
{
    private static readonly string[] TypeNames =
    [
        "Feature",
        "Point",
        "MultiPoint",
        "LineString",
        "MultiLineString",
        "Polygon",
        "MultiPolygon",
        "GeometryCollection",
        "FeatureCollection",
    ];

    /// <summary>The place of "FeatureCollection" in <see cref="TypeNames"/>. "Feature" has that of <see cref="GeometryType.None"/>.</summary>
    private const GeometryType Collection = GeometryType.GeometryCollection + 1;

    /// <summary>
    /// What a member's name stands for. From <see cref="Properties"/> on, that depends on the object's type, and
    /// from <see cref="Coordinates"/> on, the member holds a shape.
    /// </summary>
    private enum Member
    {
        Foreign,
        Esri,
        Type,
        Geometry,
        Crs,
        Properties,
        Tippecanoe,
        Id,
        Coordinates,
        Arcs,
        Geometries,
        Features,
    }

    /// <summary>Reads a feature, a bare geometry as a feature, or a whole collection.</summary>
    public static void ReadGeoJson(ref JsonCursor json, BatchBuilder into)
    {
        if (json.TakeNull())
        {
            into.EndFeature(GeometryType.None);
            return;
        }

        GeometryType type = ReadObject(ref json, into, isTopology: false, isFeature: true, out ulong? id);
        if (type != Collection)
            into.EndFeature(type, id);
    }

    public static void ReadTopoJson(ref JsonCursor json, BatchBuilder into) =>
        into.EndFeature(ReadObject(ref json, into, isTopology: true, isFeature: true, out ulong? id), id);

    /// <summary>Reads an arc of a topology as a line feature.</summary>
    public static void ReadArc(ref JsonCursor json, BatchBuilder into)
    {
        json.Feature = 0;
        ReadPositions(ref json, into);
        into.EndPart(PartKind.Line);
        into.EndFeature(GeometryType.LineString);
    }

    private static GeometryType ReadObject(
        ref JsonCursor json,
        BatchBuilder into,
        bool isTopology,
        bool isFeature,
        out ulong? id
    )
    {
        id = null;
        json.Peek();
        int start = json.Offset;
        GeometryType? declared = null,
            inner = null;
        bool hasSoughtType = false,
            hasShape = false,
            looksEsri = false;
        for (bool more = json.Open('{', isFeature ? "a feature" : "a geometry"); more; more = json.Next('}'))
        {
            // The type tells the format's members from foreign ones. Only a feature may have a "geometry", so after
            // that there is no need to look ahead for it.
            Member member = MemberOf(json.Name());
            if (declared is null && inner is null && member >= Member.Properties && !hasSoughtType)
            {
                declared = TypeAhead(json, isTopology, isFeature);
                hasSoughtType = true;
            }

            switch (member)
            {
                case Member.Type when declared is null:
                    declared = ReadType(ref json, isTopology, isFeature);
                    break;
                case Member.Properties when isFeature && declared != Collection:
                    JsonAttributes.ReadProperties(ref json, into);
                    break;
                case Member.Id when isFeature && declared != Collection:
                    id = JsonAttributes.ReadId(ref json, into);
                    break;
                case Member.Geometry when isFeature && !isTopology && declared is null or GeometryType.None:
                    if (inner is not null)
                        throw json.Error("the feature has two geometries");
                    inner = json.TakeNull() ? GeometryType.None : ReadObject(ref json, into, isTopology, false, out _);
                    break;
                case Member.Tippecanoe when isFeature && declared != Collection && into.KeepsTippecanoe:
                    JsonAttributes.ReadTippecanoe(ref json, into);
                    break;
                case Member.Crs:
                    ReadCrs(ref json, into);
                    break;
                case var _ when declared > GeometryType.None && member == ShapeMember(declared.Value, isTopology):
                    if (hasShape)
                        json.Skip();
                    else
                        ReadShape(ref json, into, declared.Value, isTopology);
                    hasShape = true;
                    break;
                default:
                    looksEsri |= member == Member.Esri;
                    hasShape |= declared is null && member >= Member.Coordinates;
                    json.Skip();
                    break;
            }
        }

        if (declared is null && inner is null && (isFeature || hasShape || looksEsri))
        {
            json.Offset = start;
            throw json.Error(
                looksEsri
                    ? "this is Esri JSON, not GeoJSON. Ask the service for f=geojson, or convert the file with ogr2ogr"
                    : "this object has no \"type\", so it is not a feature or a geometry"
            );
        }

        if (declared > GeometryType.None && inner is not null)
        {
            json.Offset = start;
            throw json.Error("an object that has a \"geometry\" must have the type \"Feature\"");
        }

        if (declared > GeometryType.None && !hasShape && !isTopology)
        {
            json.Offset = start;
            string missing = ShapeMember(declared.Value, isTopology).ToString().ToLowerInvariant();
            throw json.Error($"this {TypeNames[(int)declared]} has no \"{missing}\"");
        }

        return inner ?? declared ?? GeometryType.None;
    }

    private static Member MemberOf(ReadOnlySpan<byte> name)
    {
        if (name.SequenceEqual("type"u8))
            return Member.Type;
        if (name.SequenceEqual("properties"u8))
            return Member.Properties;
        if (name.SequenceEqual("geometry"u8))
            return Member.Geometry;
        if (name.SequenceEqual("coordinates"u8))
            return Member.Coordinates;
        if (name.SequenceEqual("id"u8))
            return Member.Id;
        if (name.SequenceEqual("arcs"u8))
            return Member.Arcs;
        if (name.SequenceEqual("geometries"u8))
            return Member.Geometries;
        if (name.SequenceEqual("features"u8))
            return Member.Features;
        if (name.SequenceEqual("crs"u8))
            return Member.Crs;
        if (name.SequenceEqual("tippecanoe"u8))
            return Member.Tippecanoe;
        return IsEsri(name) ? Member.Esri : Member.Foreign;
    }

    /// <summary>Looks for the type with a copy of a cursor that stands on the value of an earlier member.</summary>
    private static GeometryType? TypeAhead(JsonCursor json, bool isTopology, bool isFeature)
    {
        for (json.Jump(); json.Next('}'); json.Jump())
        {
            if (json.Name().SequenceEqual("type"u8))
                return ReadType(ref json, isTopology, isFeature);
        }

        return null;
    }

    /// <summary>Two systems are enough for the layer to be refused.</summary>
    private static void ReadCrs(ref JsonCursor json, BatchBuilder into)
    {
        string? crs = JsonAttributes.ReadCrs(ref json);
        if (crs is not null && into.Systems.Count < 2 && !into.Systems.Contains(crs))
            into.Systems.Add(crs);
    }

    private static GeometryType ReadType(ref JsonCursor json, bool isTopology, bool isFeature)
    {
        if (json.TakeNull())
            return GeometryType.None;
        int start = json.Offset;
        ReadOnlySpan<byte> name = json.Utf8("the name of a type");
        for (var type = GeometryType.None; type <= Collection; type++)
        {
            bool isAllowed = type is not (GeometryType.None or Collection) || (isFeature && !isTopology);
            if (isAllowed && Ascii.EqualsIgnoreCase(name, TypeNames[(int)type]))
                return type;
        }

        json.Offset = start;
        throw json.Error(
            $"{Excerpt.Of(name)} is not a type of {(isFeature && !isTopology ? "feature or " : "")}geometry"
        );
    }

    private static Member ShapeMember(GeometryType type, bool isTopology) =>
        type switch
        {
            Collection => Member.Features,
            GeometryType.GeometryCollection => Member.Geometries,
            >= GeometryType.LineString when isTopology => Member.Arcs,
            _ => Member.Coordinates,
        };

    private static bool IsEsri(ReadOnlySpan<byte> name) =>
        name.SequenceEqual("rings"u8)
        || name.SequenceEqual("paths"u8)
        || name.SequenceEqual("points"u8)
        || name.SequenceEqual("x"u8);

    private static void ReadShape(ref JsonCursor json, BatchBuilder into, GeometryType type, bool isTopology)
    {
        if (json.TakeNull())
            return;
        switch (type)
        {
            case GeometryType.Point:
                int start = json.Offset;
                if (
                    json.Take('[')
                    && (json.Take(']') || (json.TakeNull() && json.Take(',') && json.TakeNull() && json.Take(']')))
                )
                    return;
                json.Offset = start;
                ReadPosition(ref json, into);
                into.EndPart(PartKind.Points);
                break;
            case GeometryType.MultiPoint:
                ReadPositions(ref json, into);
                into.EndPart(PartKind.Points);
                break;
            case GeometryType.LineString:
                ReadPath(ref json, into, isTopology);
                into.EndPart(PartKind.Line);
                break;
            case GeometryType.Polygon:
                bool hasShell = false;
                for (bool more = json.Open('[', "an array of rings"); more; more = json.Next(']'))
                {
                    ReadPath(ref json, into, isTopology);
                    into.EndRing(ref hasShell);
                }

                break;
            default:
                for (bool more = json.Open('[', "an array"); more; more = json.Next(']'))
                {
                    if (type == Collection)
                        ReadGeoJson(ref json, into);
                    else if (type != GeometryType.GeometryCollection)
                        ReadShape(
                            ref json,
                            into,
                            type == GeometryType.MultiPolygon ? GeometryType.Polygon : GeometryType.LineString,
                            isTopology
                        );
                    else if (!json.TakeNull())
                        ReadObject(ref json, into, isTopology, isFeature: false, out _);
                }

                break;
        }
    }

    private static void ReadPath(ref JsonCursor json, BatchBuilder into, bool isTopology)
    {
        if (!isTopology)
        {
            ReadPositions(ref json, into);
            return;
        }

        for (bool more = json.Open('[', "an array of arc indexes"); more; more = json.Next(']'))
            into.Add(json.Finite(), 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadPositions(ref JsonCursor json, BatchBuilder into)
    {
        for (
            bool more = json.Open('[', "an array of positions");
            more;
            more = json.Take(',') ? json.Peek() != ']' || json.Next(']') : json.Next(']')
        )
            ReadPosition(ref json, into);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ReadPosition(ref JsonCursor json, BatchBuilder into)
    {
        if (!json.Take('['))
            throw json.Expected("a position, as [x, y]");
        double x = json.Finite();
        if (!json.Take(','))
            throw json.Expected("a comma and the position's y");
        into.Add(x, json.Finite());
        if (!json.Take(']'))
            ReadHeight(ref json, into);
    }

    /// <summary>Reads the rest of a position, after its y.</summary>
    private static void ReadHeight(ref JsonCursor json, BatchBuilder into)
    {
        for (int extra = 0; json.Take(',') && json.Peek() != ']'; extra++)
        {
            double value = json.TakeNull() || json.TakeNonFinite() ? double.NaN : json.Finite();
            if (extra == 0)
                into.SetHeight(value);
            else
                into.DropMeasure(value);
        }

        if (!json.Take(']'))
            throw json.Expected("a comma or ]");
    }
}
