using System.Text.Json;

namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>A feature as an expression sees it. One thread moves it over the features of a layer.</summary>
internal sealed class FeatureView(SourceLayer layer)
{
    private const int NoKey = -1;

    private readonly Dictionary<string, int> keys = layer.Keys.Index().ToDictionary(key => key.Item, key => key.Index);

    // By key: the feature's lists and objects, as far as they have been parsed.
    private readonly Dictionary<int, Value> nested = [];

    public SourceFeature Feature
    {
        get;
        set
        {
            field = value;
            nested.Clear();
        }
    }

    /// <summary>The id that it came with, or null.</summary>
    public Value Id => Feature.HasOwnId ? Value.Of(Feature.Id) : ValueOf(layer.IdKey ?? NoKey);

    /// <summary>As in a tile, where there are no multi-geometries. A collection goes by its highest dimension.</summary>
    public string GeometryType =>
        Feature.Parts.Length == 0
            ? "Unknown"
            : Feature.Parts.Max(part => part.Kind) switch
            {
                PartKind.Points => "Point",
                PartKind.Line => "LineString",
                _ => "Polygon",
            };

    public Value Get(string name) => ValueOf(KeyOf(name));

    public bool Has(string name) => TryFind(KeyOf(name), out _);

    /// <summary>Gives a reader that stands on the attribute.</summary>
    public bool TryFind(string name, out AttributeReader attribute) => TryFind(KeyOf(name), out attribute);

    private static Value ValueOfJson(ReadOnlySpan<byte> utf8)
    {
        try
        {
            return Value.Of(JsonElement.Parse(utf8));
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            return Value.Failure("an attribute holds JSON that cannot be read");
        }
    }

    private Value Parse(int key, ReadOnlySpan<byte> json) => nested[key] = ValueOfJson(json);

    private int KeyOf(string name) => keys.GetValueOrDefault(name, NoKey);

    private bool TryFind(int key, out AttributeReader attribute)
    {
        attribute = new AttributeReader(Feature.Attributes.Span);
        while (key != NoKey && attribute.MoveNext())
        {
            if (attribute.Key == key)
                return true;
        }

        return false;
    }

    private Value ValueOf(int key)
    {
        if (!TryFind(key, out AttributeReader attribute))
            return Value.Null;
        return attribute.Kind switch
        {
            AttributeKind.False or AttributeKind.True => Value.Of(attribute.Kind == AttributeKind.True),
            AttributeKind.Integer => Value.Of(attribute.Integer),
            AttributeKind.Unsigned => Value.Of(attribute.Unsigned),
            AttributeKind.Real => Value.Of(attribute.Real),
            AttributeKind.Text => Value.Of(attribute.Text),
            AttributeKind.Json => nested.TryGetValue(key, out Value known) ? known : Parse(key, attribute.Utf8),
            _ => Value.Null,
        };
    }
}
