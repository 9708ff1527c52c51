using System.Globalization;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Maps.Expressions;
using TopoTiles.Engine.Maps.Recipes;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Shaping;

/// <summary>Applies a layer's settings to the features of one of its sources. One thread uses it.</summary>
internal sealed class FeatureShaper
{
    private readonly LayerSettings settings;
    private readonly LayerKeys keys;
    private readonly FeatureView view;
    private readonly int[] numbers;
    private readonly string[] dissolvedBy;
    private readonly string? idAttribute;
    private readonly Expression? priority;
    private readonly bool hasOwnZooms;
    private readonly bool keepsSpareIds;
    private readonly AttributeWriter attributes = new();

    public FeatureShaper(LayerPlan plan, SourceLayer source, LayerKeys keys)
    {
        settings = plan.Settings;
        this.keys = keys;
        view = new FeatureView(source);
        numbers = keys.NumbersOf(source);
        dissolvedBy = DissolvedBy(plan, keys);
        idAttribute = settings.FeatureId is { Attribute: var name } && keys.Has(name) ? name : null;
        priority = settings.Priority is { } given && CanApply(given, keys) ? given : null;
        hasOwnZooms = source.Keys.Any(TippecanoeKeys.Has);

        // The ids that were made up for one source are the same whatever the filter. Those of two would clash.
        keepsSpareIds = plan.Sources.Count == 1 && idAttribute is null;
    }

    public Mishaps Mishaps { get; set; } = new();

    /// <summary>A layer that has none of the attributes is not dissolved.</summary>
    public static string[] DissolvedBy(LayerPlan plan, LayerKeys keys) =>
        [.. plan.Settings.Dissolve.Select(mention => mention.Attribute).Where(keys.Has)];

    /// <summary>Null for a feature that is left out.</summary>
    public SourceFeature? Shape(in SourceFeature feature)
    {
        view.Feature = feature;
        if (settings.Filter is { } filter && Evaluate(filter, "are left out") is not { IsTrue: true })
            return null;

        double min = Math.Ceiling(ZoomOf(TippecanoeKeys.MinZoom, settings.MinZoom, "show from zoom 0") ?? 0);
        double? last = ZoomOf(TippecanoeKeys.MaxZoom, settings.MaxZoom, "have no last zoom");
        double max = Math.Floor(last ?? TileId.MaxZoom);
        min = Math.Max(min, 0);
        max = Math.Min(max, TileId.MaxZoom);
        if (min > max)
            return null;

        if (priority is not null)
            attributes.Priority(Evaluate(priority, "get the lowest priority")?.Number ?? double.NegativeInfinity);

        ulong? id = idAttribute is null ? OwnId(feature) : IdIn(idAttribute);
        return feature with
        {
            Id = id ?? 0,
            HasOwnId = id is not null,
            Zooms = new ZoomRange((int)min, (int)max),
            Attributes = dissolvedBy.Length > 0 && Dissolver.Joins(feature) ? SharedAttributes() : KeptAttributes(),
        };
    }

    private static bool CanApply(Expression expression, LayerKeys keys) =>
        expression.Attributes.Count == 0 || expression.Attributes.Any(keys.Has);

    private static ulong? AsId(in AttributeReader attribute) =>
        attribute.Kind switch
        {
            AttributeKind.Integer when attribute.Integer >= 0 => (ulong)attribute.Integer,
            AttributeKind.Unsigned => attribute.Unsigned,
            AttributeKind.Real when attribute.Real >= 0 && AttributeWriter.IsWhole(attribute.Real) => (ulong)
                attribute.Real,
            AttributeKind.Text
                when ulong.TryParse(attribute.Utf8, NumberStyles.None, CultureInfo.InvariantCulture, out ulong id) =>
                id,
            _ => null,
        };

    private ulong? OwnId(in SourceFeature feature) => feature.HasOwnId || keepsSpareIds ? feature.Id : null;

    private ulong? IdIn(string name)
    {
        if (view.TryFind(name, out AttributeReader attribute) && AsId(attribute) is { } id)
            return id;
        Mishaps.Add(settings.FeatureId!.Place, "get spare ids", view.Feature.Id, "it is not a whole number from 0 up");
        return null;
    }

    private Value? Evaluate(Expression expression, string otherwise)
    {
        Value value = expression.Evaluate(view);
        if (!value.IsFailure && !double.IsNaN(value.Number))
            return value;
        Mishaps.Add(expression.Place, otherwise, view.Feature.Id, value.IsFailure ? value.Text : "it gives no number");
        return null;
    }

    /// <summary>A feature's own zoom wins over its layer's.</summary>
    private double? ZoomOf(string ownKey, Expression? expression, string otherwise)
    {
        if (hasOwnZooms && view.Get(ownKey) is { Kind: ValueKind.Number } own)
            return own.Number;
        return expression is null ? null : Evaluate(expression, otherwise)?.Number;
    }

    private byte[] KeptAttributes()
    {
        for (var attribute = new AttributeReader(view.Feature.Attributes.Span); attribute.MoveNext(); )
        {
            if (numbers[attribute.Key] != LayerKeys.Dropped && attribute.Kind != AttributeKind.Null)
                attributes.Copy(keys.Use(numbers[attribute.Key]), attribute);
        }

        return attributes.Finish();
    }

    /// <summary>Those that it is dissolved by, packed so that equal values give equal bytes.</summary>
    private byte[] SharedAttributes()
    {
        foreach (string name in dissolvedBy)
        {
            if (!view.TryFind(name, out AttributeReader attribute) || attribute.Kind == AttributeKind.Null)
                continue;
            int key = keys.Use(keys.NumberOf(name));
            if (attribute.Kind == AttributeKind.Real)
                attributes.Number(key, attribute.Real);
            else
                attributes.Copy(key, attribute);
        }

        return attributes.Finish();
    }
}
