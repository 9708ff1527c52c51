using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Budgeting;

/// <summary>Chooses the zoom whose tile units are fine enough for a map. Clients enlarge that zoom's tiles beyond it.</summary>
internal static class NaturalZoom
{
    /// <summary>The zoom at which a tile unit is a unit of the grid.</summary>
    public const int Deepest = 20;

    private const int Samples = 8192,
        UnitsPerShortEdge = 16,
        UnitsAcrossFeature = 4,
        TilesAcrossMap = 16,
        ZoomForPoints = 14,
        MostZoomsForOutliers = 4;
    private const double ShortQuantile = 0.1;

    public static int Of(MapTopology map, PointSet points, Box extent)
    {
        int forExtent = Math.Min(
            ZoomForPoints,
            WithUnit(Math.Max(extent.Width, extent.Height) / (TilesAcrossMap * TileId.Extent))
        );
        int forEdges = WithUnit(Short(map.Graph.Arcs) / UnitsPerShortEdge);

        // Points alone make few tiles however deep they go. Among polygons, every zoom has four times as many.
        int forPoints =
            points.Count == 0
                ? 0
                : WithUnit(Short(new Paths(points.Tree.Positions, [0, points.Count])) / UnitsPerShortEdge);
        int zoom = Math.Max(
            Math.Max(forExtent, forEdges),
            map.Graph.Count == 0
                ? Math.Max(forPoints, ZoomForPoints)
                : Math.Min(forPoints, forEdges + MostZoomsForOutliers)
        );
        return Math.Clamp(
            WithUnit(Narrowest(map) / UnitsAcrossFeature),
            zoom,
            Math.Min(zoom + MostZoomsForOutliers, Deepest)
        );
    }

    /// <summary>The first zoom whose unit is no larger than <paramref name="unit"/>.</summary>
    private static int WithUnit(double unit) =>
        (int)Math.Clamp(Math.Ceiling(Math.Log2(WebMercator.WorldSize / TileId.Extent / unit)), 0, Deepest);

    /// <summary>The length of the shorter edges.</summary>
    private static double Short(Paths paths)
    {
        List<double> lengths = [];
        for (int edge = 0, step = (paths.VertexCount / Samples) | 1; edge < paths.VertexCount; edge += step)
        {
            if (edge != paths.Last(paths.PathOf(edge)) && paths.Positions[edge] != paths.Positions[edge + 1])
                lengths.Add(paths.Positions[edge].DistanceTo(paths.Positions[edge + 1]));
        }

        lengths.Sort();
        return lengths.Count == 0 ? double.PositiveInfinity : lengths[(int)(lengths.Count * ShortQuantile)];
    }

    /// <summary>The size of the smallest feature: a polygon's mean width, or a line's length.</summary>
    private static double Narrowest(MapTopology map)
    {
        double[] perimeters = new double[map.Faces.Count];
        Dictionary<int, double> sizes = [];
        for (int arc = 0; arc < map.Graph.Count; arc++)
        {
            double length = map.Graph.Arcs.Distance(arc);
            foreach (LineUse line in map.Lines[arc])
                sizes[line.Feature] = sizes.GetValueOrDefault(line.Feature) + length;
            foreach (int face in map.Faces.LeftOf.AsSpan(2 * arc, 2))
                if (face != Faces.None)
                    perimeters[face] += length;
        }

        for (int face = Faces.Outside + 1; face < perimeters.Length; face++)
            foreach (int feature in map.Cover(face))
                sizes[feature] = Math.Max(
                    sizes.GetValueOrDefault(feature),
                    2 * map.Faces.Areas[face] / perimeters[face]
                );
        return sizes.Count == 0 ? double.PositiveInfinity : sizes.Values.Min();
    }
}
