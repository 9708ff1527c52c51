namespace TopoTiles.Engine.Maps;

/// <summary>An attribute. Its type is String, Number, Boolean or Mixed.</summary>
internal sealed record FieldInfo(string Name, string Type);

/// <summary>A layer, with the numbers of its features that have points, lines and polygons. Attributes name their fields by index.</summary>
internal sealed record LayerInfo(string Name, IReadOnlyList<FieldInfo> Fields, int Points, int Lines, int Polygons)
{
    /// <summary>From the first zoom that shows any of its features to the last.</summary>
    public ZoomRange Zooms { get; init; }

    /// <summary>Whether tiles have its features' ids.</summary>
    public bool HasIds { get; init; } = true;

    /// <summary>For a layer of labels, how many places each one is after its polygon in the map. Otherwise 0.</summary>
    public int LabelShift { get; init; }
}
