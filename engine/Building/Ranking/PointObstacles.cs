using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>The points that block a <see cref="Group"/>'s removals, and where to start looking for them.</summary>
internal sealed class PointObstacles(IEnumerable<PointSet> pointSets)
{
    private readonly PointSet[] sets = [.. pointSets.Where(points => points.Count > 0)];

    // For each of the group's vertices, a leaf near it in each set's tree.
    private int[] nearLeaves = [];

    public bool IsEmpty => sets.Length == 0;

    public void MakeRoom(int vertices) => nearLeaves = new int[vertices * sets.Length];

    /// <summary>Call it for each vertex in order, because the search starts from the leaf of the one before.</summary>
    public void Locate(int v, Position position)
    {
        for (int set = 0; set < sets.Length; set++)
        {
            int near = v == 0 ? PointTree.Root : NearLeaf(v - 1, set);
            NearLeaf(v, set) = sets[set].Tree.LeafNear(position, near);
        }
    }

    /// <summary>
    /// The threshold at which the last point in the triangle of <paramref name="v"/> leaves, or null if none is there
    /// <paramref name="now"/>.
    /// </summary>
    public double? BlockedUntil(int v, Position a, Position apex, Position b, double now)
    {
        var triangle = new Strip(a, apex, b);
        double until = now;
        for (int set = 0; set < sets.Length; set++)
        {
            PointSet points = sets[set];
            foreach (int point in points.Tree.In(in triangle, NearLeaf(v, set)))
            {
                double tag = points.TagOf(point);
                if (tag <= until)
                    continue;

                Position p = points.Tree.Positions[point];
                if (p == a || p == b || !Orientation.InTriangle(p, a, apex, b))
                    continue;
                if (double.IsInfinity(tag))
                    return tag;

                until = tag;
            }
        }

        return until > now ? until : null;
    }

    private ref int NearLeaf(int v, int set) => ref nearLeaves[(v * sets.Length) + set];
}
