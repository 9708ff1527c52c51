using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>
/// Cuts a tile from its chunks. All its edges are snap-rounded together, with its points and its frame, and only then
/// are features put together from them. So neighbours keep one border, and nothing crosses: at most, what was closer
/// than a unit touches or collapses.
/// </summary>
internal static class TileCutter
{
    /// <summary>Returns the tile as MVT, or no bytes if it is empty.</summary>
    /// <param name="layers">The map's layers.</param>
    /// <param name="plan">The tile.</param>
    /// <param name="chunks">Those that the plan names.</param>
    /// <param name="longestAttributes">Attributes of more bytes are left out, when the budget measures a tile.</param>
    public static byte[] Cut(
        IReadOnlyList<LayerInfo> layers,
        TilePlan plan,
        IReadOnlyList<Chunk> chunks,
        int longestAttributes = int.MaxValue
    )
    {
        var content = new TileContent(plan, chunks);
        int count = content.Features.Count;
        if (count == 0)
            return [];

        content.Paths.Add(TileFrame.Ring);
        content.Paths.EndPath();
        Paths exact = content.Paths.Build();
        Paths rounded = TileRounder.Round(exact, content.Points.Select(point => point.At));
        FollowOutlinesAcrossProbe(content, exact, rounded);

        var polygons = new TilePolygons(rounded, content.Outlines, count);
        var lines = new TileLines(Lists.Group(count, content.Lines), exact, rounded);
        Lists<Position> points = Lists.Group(count, content.Points);

        int[] order = InMapOrder(content);
        bool[] hidden = plan.Threshold == TagCode.Finest ? new bool[count] : FindHidden(content, lines, order);
        var encoder = new MvtEncoder(layers, longestAttributes);
        foreach (int number in order)
        {
            MapFeature feature = content.Features[number].Feature;
            if (polygons.RingsOf(number, content.Windings.GetValueOrDefault(number)) is { } rings)
                encoder.AddPolygons(feature, rings);
            if (lines.CountOf(number) > 0 && !hidden[number])
                encoder.AddLines(feature, lines, number);
            if (!points[number].IsEmpty)
                encoder.AddPoints(feature, Distinct(points[number]));
        }

        return encoder.ToBytes();
    }

    /// <summary>Rounding may move an outline across the probe, which changes what covers it.</summary>
    private static void FollowOutlinesAcrossProbe(TileContent content, Paths exact, Paths rounded)
    {
        foreach ((int feature, PathUse use) in content.Outlines)
        {
            int before = Ray.Crossings(exact[use.Path], TileFrame.Probe);
            int after = Ray.Crossings(rounded[use.Path], TileFrame.Probe);
            if (after != before)
                content.Wind(feature, use.IsBackward ? before - after : after - before);
        }
    }

    /// <summary>The tile's features, layer by layer and in the order of their file.</summary>
    private static int[] InMapOrder(TileContent content)
    {
        int[] indices = [.. content.Features.Select(feature => feature.Index)];
        int[] order = [.. Enumerable.Range(0, indices.Length)];
        Array.Sort(indices, order);
        return order;
    }

    private static bool[] FindHidden(TileContent content, TileLines lines, ReadOnlySpan<int> order)
    {
        bool[] hidden = new bool[order.Length];
        var finder = new HiddenLines(lines);
        while (!order.IsEmpty && !lines.IsEmpty)
        {
            int inLayer = 1;
            while (inLayer < order.Length && LayerOf(order[inLayer]) == LayerOf(order[0]))
                inLayer++;
            finder.Find(order[..inLayer], hidden);
            order = order[inLayer..];
        }

        return hidden;

        int LayerOf(int feature) => content.Features[feature].Feature.Layer;
    }

    private static ReadOnlySpan<Position> Distinct(Span<Position> points) =>
        points.Length == 1 || (points.Length == 2 && points[0] == points[1])
            ? points[..1]
            : points.ToArray().Distinct().ToArray();
}
