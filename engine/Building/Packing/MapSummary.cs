using TopoTiles.Engine.Building.Projecting;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Packing;

/// <summary>
/// What the manifest says about a map's source. What it has to draw is known only with its topology.
/// </summary>
internal sealed record MapSummary(IReadOnlyList<LayerInfo> Layers, IReadOnlyList<string> Warnings)
{
    private const int Decimals = 7;

    /// <inheritdoc cref="Footprint.Extent"/>
    public Box Extent { get; private init; }

    private int Features { get; init; }

    private int Skipped { get; init; }

    public static MapSummary Of(SourceMap source, LayerRole[] roles, FlatMap flat)
    {
        if (flat.Sources.Length == 0 && flat.Points.Length == 0)
            throw new MapException("The map has no feature with a geometry to draw.");

        List<LayerInfo> layers = [];
        int next = 0;
        foreach (SourceLayer layer in source.Layers.Where((_, index) => roles[index] != LayerRole.Control))
        {
            string?[] types = new string?[layer.Keys.Count];
            foreach (MapFeature feature in flat.Features.All.AsSpan(next, layer.Features.Count))
                NoteTypes(feature, types);
            next += layer.Features.Count;
            FieldInfo[] fields = [.. layer.Keys.Select((key, index) => new FieldInfo(key, types[index] ?? "String"))];
            layers.Add(new LayerInfo(layer.Name, fields, Points: 0, Lines: 0, Polygons: 0));
        }

        return new MapSummary(layers, [.. source.Warnings, .. flat.Warnings]);
    }

    /// <summary>
    /// Counts the features that have something to draw, and finds where they are. The rest are skipped.
    /// </summary>
    public MapSummary WithShapes(MapFeatures features, PathSource[] sources, MapTopology topology, PointSet points)
    {
        Kinds[] kinds = KindsOf(features, sources, topology, points);
        int kept = kinds.Length - kinds.AsSpan().Count(Kinds.None);
        int collapsed = sources
            .Select(path => path.Feature)
            .Where(feature => kinds[feature] == Kinds.None)
            .Distinct()
            .Count();
        int empty = kinds.Length - kept - collapsed;

        List<string> warnings = [.. Warnings];
        if (empty > 0)
            warnings.Add($"{empty:N0} of the features had no geometry, and were skipped.");
        if (collapsed > 0)
            warnings.Add($"{collapsed:N0} of the features had no length or no area on the map, and were skipped.");
        return new MapSummary(CountedByKind(features, kinds), warnings)
        {
            Extent = ExtentOf(topology.Graph.Arcs, points),
            Features = kept,
            Skipped = empty + collapsed,
        };
    }

    public Manifest ToManifest(MapTopology topology, int points, ChunkTree tree, string? attribution)
    {
        List<string> warnings = [.. Warnings];
        if (topology.Repaired > 0)
            warnings.Add($"{topology.Repaired:N0} of the features had invalid polygons, which were repaired.");
        Position northWest = InDegrees(Extent.Min),
            southEast = InDegrees(Extent.Max);
        return new Manifest
        {
            Bounds = Framing.WithArea(new Bounds(northWest.X, southEast.Y, southEast.X, northWest.Y)),
            Attribution = attribution,
            Warnings = warnings,
            Layers = Layers,
            Counts = new MapCounts(
                Features,
                Skipped,
                topology.Repaired,
                topology.VertexCount + points,
                topology.Graph.Count,
                topology.Faces.Count - 1
            ),
            Thresholds = [TagCode.Finest],
            Tree = tree,
        };
    }

    private static Position InDegrees(Position grid)
    {
        Position place = Globe.Wrap(WebMercator.Unproject(grid));
        return new Position(Math.Round(place.X, Decimals), Math.Round(place.Y, Decimals));
    }

    private static Kinds[] KindsOf(MapFeatures features, PathSource[] sources, MapTopology topology, PointSet points)
    {
        var kinds = new Kinds[features.Count];
        for (int point = 0; point < points.Count; point++)
            kinds[points.Tree.Ids![point]] |= Kinds.Points;
        for (int path = 0; path < sources.Length; path++)
        {
            if (!sources[path].IsRing && !topology.Graph.Routes[path].IsEmpty)
                kinds[sources[path].Feature] |= Kinds.Lines;
        }

        for (int face = 0; face < topology.Faces.Count; face++)
        {
            foreach (int feature in topology.Cover(face))
                kinds[feature] |= Kinds.Polygons;
        }

        return kinds;
    }

    /// <summary>A map with nothing to draw has the whole grid.</summary>
    private static Box ExtentOf(Paths arcs, PointSet points)
    {
        if (arcs.Count == 0 && points.Count == 0)
            return new Box(0, 0, WebMercator.WorldSize, WebMercator.WorldSize);

        var footprint = new Footprint();
        for (int arc = 0; arc < arcs.Count; arc++)
            footprint.Add(Box.Of(arcs[arc]));
        foreach (Position point in points.Tree.Positions.AsSpan(0, points.Count))
            footprint.Add(Box.Of(point, point));
        return footprint.Extent;
    }

    private LayerInfo[] CountedByKind(MapFeatures features, Kinds[] kinds)
    {
        int[] points = new int[Layers.Count],
            lines = new int[Layers.Count],
            polygons = new int[Layers.Count];
        for (int feature = 0; feature < kinds.Length; feature++)
        {
            int layer = features.All[feature].Layer;
            if (kinds[feature].HasFlag(Kinds.Points))
                points[layer]++;
            if (kinds[feature].HasFlag(Kinds.Lines))
                lines[layer]++;
            if (kinds[feature].HasFlag(Kinds.Polygons))
                polygons[layer]++;
        }

        return
        [
            .. Layers.Select((layer, i) => layer with { Points = points[i], Lines = lines[i], Polygons = polygons[i] }),
        ];
    }

    private static void NoteTypes(in MapFeature feature, string?[] types)
    {
        for (var attribute = new AttributeReader(feature.Attributes.Span); attribute.MoveNext(); )
        {
            string? type = attribute.Kind switch
            {
                AttributeKind.Null => null,
                AttributeKind.False or AttributeKind.True => "Boolean",
                AttributeKind.Text or AttributeKind.Json => "String",
                _ => "Number",
            };
            if (type is not null)
                types[attribute.Key] = (types[attribute.Key] ?? type) == type ? type : "Mixed";
        }
    }

    [Flags]
    private enum Kinds : byte
    {
        None = 0,
        Points = 1,
        Lines = 2,
        Polygons = 4,
    }
}
