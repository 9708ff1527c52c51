using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>Writes the block of a batch that has its new features.</summary>
internal static class FeatureJson
{
    private static readonly JsonWriterOptions Options = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static ReadOnlySpan<byte> Of(StateFeatures before, StateFeatures after, IReadOnlyList<LayerInfo> layers)
    {
        var text = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(text, Options);
        int previousIndex = 0;
        ulong previousId = 0;
        json.WriteStartArray();
        foreach (int index in after.Except(before))
        {
            MapFeature feature = after[index];
            int step = index - previousIndex;
            json.WriteStartArray();
            json.WriteNumberValue(step);
            json.WriteNumberValue(feature.Layer);
            if (feature.Id == previousId + (ulong)step)
                json.WriteNullValue();
            else
                json.WriteNumberValue(feature.Id);
            WriteProperties(json, feature, layers[feature.Layer]);
            json.WriteEndArray();

            previousIndex = index;
            previousId = feature.Id;
        }

        json.WriteEndArray();
        json.Flush();
        return text.WrittenSpan;
    }

    private static void WriteProperties(Utf8JsonWriter json, MapFeature feature, LayerInfo layer)
    {
        json.WriteStartObject();
        var attribute = new AttributeReader(feature.Attributes.Span);
        while (attribute.MoveNext())
        {
            if (attribute.Kind == AttributeKind.Null)
                continue;
            json.WritePropertyName(layer.Fields[attribute.Key].Name);
            WriteValue(json, attribute);
        }

        json.WriteEndObject();
    }

    private static void WriteValue(Utf8JsonWriter json, in AttributeReader attribute)
    {
        switch (attribute.Kind)
        {
            case AttributeKind.False or AttributeKind.True:
                json.WriteBooleanValue(attribute.Kind == AttributeKind.True);
                break;
            case AttributeKind.Integer:
                json.WriteNumberValue(attribute.Integer);
                break;
            case AttributeKind.Unsigned:
                json.WriteNumberValue(attribute.Unsigned);
                break;
            case AttributeKind.Real when double.IsFinite(attribute.Real):
                json.WriteNumberValue(attribute.Real);
                break;
            case AttributeKind.Text or AttributeKind.Json:
                json.WriteStringValue(attribute.Text);
                break;
            default:
                json.WriteNullValue();
                break;
        }
    }
}
