using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Projecting;

/// <summary>Puts a map on the grid that tiles are ranked on, cut at the antimeridian.</summary>
internal static class GridProjector
{
    private const int PositionsPerBlock = 1 << 16;

    /// <summary>Projects degrees to the Web Mercator grid. Points are rounded to it, and paths are not yet.</summary>
    public static FlatMap OnGrid(SourceMap map, LayerRole[] roles, Workers workers)
    {
        List<GlobeCutter> cutters = [];
        FlatMap flat = Flattener.Gather(map, roles, layer =>
        {
            var cutter = new GlobeCutter(layer);
            cutters.Add(cutter);
            return cutter.Cut;
        });
        Position[] positions = flat.Paths.Positions;
        workers.ForBlocks(flat.Paths.VertexCount, PositionsPerBlock, (start, end) =>
        {
            foreach (ref Position p in positions.AsSpan(start..end))
                p = WebMercator.Project(p);
        });

        foreach (Position[] points in new[] { flat.Points, flat.ControlPoints })
        {
            workers.ForBlocks(points.Length, PositionsPerBlock, (start, end) =>
            {
                foreach (ref Position p in points.AsSpan(start..end))
                    p = WebMercator.Project(Globe.Wrap(p)).Rounded();
            });
        }

        // Positions that differed may now be equal, above all those beyond the highest latitude.
        var distinct = new PathsBuilder(positions);
        for (int path = 0; path < flat.Paths.Count; path++)
        {
            distinct.Add(flat.Paths[path]);
            distinct.EndPath();
        }

        return flat with
        {
            Paths = distinct.Build(),
            Warnings = [.. cutters.SelectMany(cutter => cutter.Warnings)],
        };
    }
}
