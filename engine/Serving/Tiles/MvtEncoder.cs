using NetTopologySuite.IO.VectorTiles.Mapbox;
using ProtoBuf;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>
/// Makes the MVT 2.1 message of geometry that is already rounded. The library writes the tile, its layers, keys and
/// values. The features are ours: it would round them again, leave out an id of 0, and write an empty list of tags,
/// which GDAL refuses.
/// </summary>
/// <param name="layers">The map's layers. Features must be added layer by layer.</param>
/// <param name="longestAttributes">Attributes of more bytes than this are left out.</param>
internal sealed class MvtEncoder(IReadOnlyList<LayerInfo> layers, int longestAttributes)
{
    // A field's number and wire type, as protobuf writes them before it.
    private const byte FeatureField = (2 << 3) | 2;
    private const byte IdField = 1 << 3;
    private const byte TagsField = (2 << 3) | 2;
    private const byte TypeField = 3 << 3;
    private const byte GeometryField = (4 << 3) | 2;

    private readonly Tile tile = new();

    // The layer in hand. Its features are written when it ends, since only then do its values have their indices.
    private readonly List<Entry> entries = [];
    private readonly List<(int Key, int Value)> tags = [];
    private readonly Dictionary<int, int> keys = [];
    private readonly ValueTable values = new();
    private readonly MvtGeometry geometry = new();
    private int layer;

    public void AddPoints(in MapFeature feature, ReadOnlySpan<Position> points)
    {
        Begin(feature);
        geometry.AddPoints(points);
        End(feature, Tile.GeomType.Point);
    }

    public void AddLines(in MapFeature feature, TileLines lines, int number)
    {
        Begin(feature);
        for (int line = 0; line < lines.CountOf(number); line++)
            geometry.AddLine(lines.Line(number, line));
        End(feature, Tile.GeomType.LineString);
    }

    public void AddPolygons(in MapFeature feature, List<Ring> rings)
    {
        Begin(feature);
        foreach (Ring ring in rings)
            geometry.AddRing(ring.Positions);
        End(feature, Tile.GeomType.Polygon);
    }

    public byte[] ToBytes()
    {
        EndLayer();
        if (tile.Layers.Count == 0)
            return [];
        using var bytes = new MemoryStream();
        Serializer.Serialize(bytes, tile);
        return bytes.ToArray();
    }

    private void Begin(in MapFeature feature)
    {
        if (feature.Layer != layer)
            EndLayer();
        layer = feature.Layer;
        geometry.StartFeature();
    }

    private void End(in MapFeature feature, Tile.GeomType type)
    {
        var attribute = new AttributeReader(
            feature.Attributes.Length <= longestAttributes ? feature.Attributes.Span : []
        );
        while (attribute.MoveNext())
        {
            if (attribute.Kind == AttributeKind.Null)
                continue;
            keys.TryAdd(attribute.Key, keys.Count);
            int key = keys[attribute.Key];
            tags.Add((key, values.Add(key, attribute)));
        }

        entries.Add(new Entry(feature.Id, type, tags.Count, geometry.Bytes.Length));
    }

    private void EndLayer()
    {
        if (entries.Count == 0)
            return;

        var message = new Tile.Layer
        {
            Name = layers[layer].Name,
            Version = 2,
            Extent = TileId.Extent,
        };
        message.Keys.AddRange(keys.OrderBy(key => key.Value).Select(key => layers[layer].Fields[key.Key].Name));
        int[] valueIndices = values.MoveTo(message);
        AppendFields(message, WriteFeatures(valueIndices).Written);
        tile.Layers.Add(message);

        entries.Clear();
        tags.Clear();
        keys.Clear();
        geometry.Bytes.Clear();
    }

    private ByteWriter WriteFeatures(int[] valueIndices)
    {
        var features = new ByteWriter(geometry.Bytes.Length + (16 * entries.Count) + (4 * tags.Count));
        var feature = new ByteWriter();
        var featureTags = new ByteWriter();
        Entry previous = default;
        foreach (Entry entry in entries)
        {
            featureTags.Clear();
            for (int tag = previous.TagsEnd; tag < entry.TagsEnd; tag++)
            {
                featureTags.Count(tags[tag].Key);
                featureTags.Count(valueIndices[tags[tag].Value]);
            }

            feature.Clear();
            feature.Byte(IdField);
            feature.Unsigned(entry.Id);
            if (featureTags.Length > 0)
            {
                feature.Byte(TagsField);
                feature.Block(featureTags.Written);
            }

            feature.Byte(TypeField);
            feature.Count((int)entry.Type);
            feature.Byte(GeometryField);
            feature.Block(geometry.Bytes.Written[previous.GeometryEnd..entry.GeometryEnd]);

            features.Byte(FeatureField);
            features.Block(feature.Written);
            previous = entry;
        }

        return features;
    }

    /// <summary>Has the library write fields that are already encoded.</summary>
    private static void AppendFields(IExtensible message, ReadOnlySpan<byte> fields)
    {
        IExtension extension = message.GetExtensionObject(createIfMissing: true);
        Stream stream = extension.BeginAppend();
        stream.Write(fields);
        extension.EndAppend(stream, commit: true);
    }

    /// <summary>A feature. Its tags and its geometry begin where those of the one before it end.</summary>
    private readonly record struct Entry(ulong Id, Tile.GeomType Type, int TagsEnd, int GeometryEnd);
}
