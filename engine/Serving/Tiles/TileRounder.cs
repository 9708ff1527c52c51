using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>
/// Snap-rounds a tile's paths. They cross nothing but the frame, so unlike <see cref="SnapRounder"/> it needs no search
/// for pairs of edges, which would turn quadratic where thousands share a pixel. Outside the frame it only rounds vertices.
/// </summary>
internal static class TileRounder
{
    /// <summary>The last of <paramref name="paths"/> is the frame. The <paramref name="points"/> are whole already.</summary>
    public static Paths Round(Paths paths, IEnumerable<Position> points)
    {
        if (paths.Count == 1)
            return paths;

        using HotPixels hot = HotPixels.Rent();
        foreach (Position point in points)
            hot.Add(point);
        foreach (Position vertex in paths.Positions.AsSpan(0, paths.VertexCount))
            hot.Add(vertex.Rounded());
        for (int path = 0; path < paths.Count - 1; path++)
            HeatCrossingsOfFrame(paths[path], hot);

        var rounded = new PathsBuilder(paths.VertexCount + (paths.VertexCount / 4));
        List<Detour> detours = [];
        for (int path = 0; path < paths.Count; path++)
        {
            int last = paths.Last(path);
            for (int edge = paths.Starts[path]; edge < last; edge++)
            {
                rounded.Add(paths.Positions[edge].Rounded());
                hot.FindDetours(paths.Positions, edge, detours);
                if (detours.Count > 1)
                    detours.Sort();
                foreach (Detour detour in detours)
                    rounded.Add(detour.Pixel);
                detours.Clear();
            }

            rounded.Add(paths.Positions[last].Rounded());
            rounded.EndPath();
        }

        return rounded.Build();
    }

    private static void HeatCrossingsOfFrame(ReadOnlySpan<Position> path, HotPixels hot)
    {
        Position[] frame = TileFrame.Ring;
        for (int i = 1; i < path.Length; i++)
        {
            if (TileFrame.Box.Contains(Box.Of(path[i - 1], path[i])))
                continue;
            for (int side = 1; side < frame.Length; side++)
            {
                if (!Orientation.Cross(path[i - 1], path[i], frame[side - 1], frame[side]))
                    continue;
                foreach (
                    Position pixel in SnapRounder.PixelsOfCrossing(path[i - 1], path[i], frame[side - 1], frame[side])
                )
                    hot.Add(pixel);
            }
        }
    }
}
