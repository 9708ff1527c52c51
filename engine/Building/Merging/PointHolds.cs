using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Merging;

/// <summary>
/// Finds how long points hold each face back from merging: until the last one in it, or on its border, has left.
/// </summary>
internal static class PointHolds
{
    private const int FacesPerBlock = 64;

    public static double[] Of(MapTopology map, IEnumerable<PointSet> pointSets, Workers workers)
    {
        double[] holds = new double[map.Faces.Count];
        Box[]? bounds = null;
        foreach (PointSet points in pointSets.Where(set => set.Count > 0))
        {
            bounds ??= map.BoundsOfFaces();
            var search = new Search(map.Faces, bounds, points, holds);
            workers.ForBlocks(holds.Length, FacesPerBlock, search.RaiseHolds);
        }

        return holds;
    }

    /// <summary>
    /// Goes face by face, because one point that never leaves settles a face, and so most of ten million control points
    /// need never be located.
    /// </summary>
    private sealed class Search(Faces faces, Box[] bounds, PointSet points, double[] holds)
    {
        private readonly Location[] locations = new Location[points.Count];

        public void RaiseHolds(int firstFace, int endFace)
        {
            for (int face = Math.Max(firstFace, Faces.Outside + 1); face < endFace; face++)
            {
                // The points near the middle are the likeliest to be in the face, so they are tried first.
                int central = points.Tree.LeafNear(bounds[face].Centre, 0);
                RaiseHold(face, points.Tree.Nodes[central].Bounds, central);
                RaiseHold(face, bounds[face], central);
            }
        }

        private void RaiseHold(int face, in Box searched, int nearLeaf)
        {
            var area = new Strip(searched);
            foreach (int point in points.Tree.In(in area, nearLeaf))
            {
                if (double.IsInfinity(holds[face]))
                    return;

                double tag = points.TagOf(point);
                if (tag > holds[face] && IsIn(point, face))
                    holds[face] = tag;
            }
        }

        private bool IsIn(int point, int face)
        {
            Position position = points.Tree.Positions[point];
            if (!bounds[face].Contains(position))
                return false;
            if (locations[point].IsKnown)
                return locations[point].Face == face;

            int[] touched = faces.At(position);
            if (touched.Length == 1)
                locations[point] = new Location(touched[0]);
            return touched.Contains(face);
        }
    }

    /// <summary>
    /// The one face that a point is in, or by default unknown. It is one word, so threads may share it.
    /// </summary>
    private readonly struct Location(int face)
    {
        private readonly int facePlusOne = face + 1;

        public bool IsKnown => facePlusOne != 0;

        public int Face => facePlusOne - 1;
    }
}
