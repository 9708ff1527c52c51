using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps;

/// <summary>What a tile says about a feature, besides its shape.</summary>
internal readonly record struct MapFeature(int Layer, ulong Id, ReadOnlyMemory<byte> Attributes)
{
    public ZoomRange Zooms { get; init; }
}

/// <summary>What a path was in the source.</summary>
/// <param name="Feature">The feature's index in the map.</param>
/// <param name="Kind">A line, a shell or a hole.</param>
/// <param name="Ring">The first path of the same ring. A ring that a seam or the antimeridian cuts has several.</param>
/// <param name="Polygon">The first path of the same polygon.</param>
internal readonly record struct PathSource(int Feature, PartKind Kind, int Ring, int Polygon)
{
    /// <summary>For a path with no positions: how often the rest of its ring, outside the cell, winds around the cell's probe.</summary>
    public int Turns { get; init; }

    /// <summary>How far along its feature a line begins.</summary>
    public int FirstStep { get; init; }

    public int LastStep { get; init; }

    public bool IsRing => Kind != PartKind.Line;
}

/// <summary>What the user said a layer is for.</summary>
internal enum LayerRole
{
    Ordinary,

    /// <summary>Constrains the others, and is never simplified.</summary>
    Static,

    /// <summary>Points that constrain lines, and are never drawn.</summary>
    Control,

    /// <summary>A point in each polygon of another layer.</summary>
    Label,
}

/// <summary>The features of every layer but the control layers, in one numbering.</summary>
/// <param name="All">Layer by layer, in file order.</param>
/// <param name="Roles">Each of those layers' role.</param>
internal sealed record MapFeatures(MapFeature[] All, LayerRole[] Roles)
{
    public int Count => All.Length;

    /// <summary>For the features of a cell: each one's place in the whole map.</summary>
    public int[] Indices { get; init; } = [];

    /// <summary>
    /// For the features of a cell: the area of each one's polygons, in this cell and beyond it. For a label, that
    /// of the smallest cell that holds all of its polygons.
    /// </summary>
    public float[] WholeAreas { get; init; } = [];

    public bool HavePriorities => Array.Exists(All, feature => Priority.In(feature.Attributes.Span) is not null);

    public double? PriorityOf(int feature) => Priority.In(All[feature].Attributes.Span);

    public bool IsStatic(int feature) => Roles[All[feature].Layer] == LayerRole.Static;

    public bool IsLabel(int feature) => Roles[All[feature].Layer] == LayerRole.Label;

    /// <summary>Whether a feature is a label whose polygons are not all in the cell.</summary>
    public bool LabelGoesBeyond(int feature, in Box cell) =>
        IsLabel(feature) && WholeAreas[feature] > cell.Width * cell.Height;
}

/// <summary>All the layers of a map in a few flat arrays.</summary>
/// <param name="Features">The features.</param>
/// <param name="Paths">Lines and closed rings, with no position repeated at once.</param>
/// <param name="Sources">What each path was.</param>
/// <param name="Points">The points that are drawn.</param>
/// <param name="PointFeatures">Each point's feature.</param>
/// <param name="ControlPoints">The points that are not.</param>
internal sealed record FlatMap(
    MapFeatures Features,
    Paths Paths,
    PathSource[] Sources,
    Position[] Points,
    int[] PointFeatures,
    Position[] ControlPoints
);
