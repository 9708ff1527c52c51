using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Merging;

/// <summary>
/// Tags points so that they thin out evenly: crowds first, and lone points last. Each cell of a quadtree keeps one of
/// its points, picked by priority and then by hash, and a point's tag is about the area of the largest cell that it stands for.
/// </summary>
internal static class PointThinning
{
    /// <summary>No tag is below <paramref name="floor"/>.</summary>
    public static PointSet Tag(PointSet points, MapFeatures features, TileId cell, double floor)
    {
        int[] featureOf = points.Tree.Ids!;
        int[] thinned = [.. Enumerable.Range(0, points.Count).Where(point => MayLeave(featureOf[point]))];
        double[] tags = [.. Enumerable.Repeat(double.PositiveInfinity, points.Count)];
        if (thinned.Length > 0)
            new Election(points.Tree, features, cell.Z, tags, floor).Elect(thinned, cell.Square);

        return points with
        {
            Tags = tags,
        };

        // Clusters have thinned their layer already, and their counts must add up. Labels leave with their polygons.
        bool MayLeave(int feature) =>
            !features.IsStatic(feature)
            && !features.IsLabel(feature)
            && features.All[feature].Zooms.Clustering == Clustering.None;
    }

    /// <summary>
    /// A factor from 1 to 2 that depends on a position alone, so that things of one size do not all leave at once.
    /// </summary>
    public static double Scatter(Position position)
    {
        double fraction = ((position.Hash() >> 20) & 0xFFFF) / 65536.0;
        return Math.Pow(2, fraction);
    }

    private sealed class Election(PointTree points, MapFeatures features, int zoom, double[] tags, double floor)
    {
        private readonly Position[] positions = points.Positions;

        /// <summary>Returns the point that stands for a cell, and tags the others.</summary>
        public int Elect(Span<int> inCell, Box cell)
        {
            if (inCell.Length == 1)
                return inCell[0];

            // Halving one axis at a time gives finer steps.
            bool onX = cell.Width >= cell.Height;
            Position centre = cell.Centre;
            Box lowCell = onX ? cell with { MaxX = centre.X } : cell with { MaxY = centre.Y };
            Box highCell = onX ? cell with { MinX = centre.X } : cell with { MinY = centre.Y };

            // No line parts the points of a cell that is under one grid unit.
            int lowCount = cell.Height < 1 ? inCell.Length / 2 : Partition(inCell, centre, onX);
            if (lowCount == 0)
                return Elect(inCell, highCell);
            if (lowCount == inCell.Length)
                return Elect(inCell, lowCell);

            int low = Elect(inCell[..lowCount], lowCell);
            int high = Elect(inCell[lowCount..], highCell);
            bool lowWins = Beats(low, high);
            int loser = lowWins ? high : low;
            tags[loser] = Math.Max(floor, cell.Width * cell.Height * Scatter(positions[loser]) / 2);
            return lowWins ? low : high;
        }

        private bool Beats(int point, int other)
        {
            int order = ClaimOf(points.Ids![point]).CompareTo(ClaimOf(points.Ids[other]));
            return order != 0 ? order > 0 : positions[point].Hash() <= positions[other].Hash();
        }

        /// <summary>Whatever its priority, a point that goes for its zoom within this cell must not displace one that stays.</summary>
        private (int, double, int) ClaimOf(int feature)
        {
            int first = features.All[feature].Zooms.Min;
            return (-Math.Max(first, zoom), features.PriorityOf(feature) ?? 0, -first);
        }

        /// <summary>Moves the points that are below the centre on one axis to the front, and counts them.</summary>
        private int Partition(Span<int> inCell, Position centre, bool onX)
        {
            int lowCount = 0;
            for (int i = 0; i < inCell.Length; i++)
            {
                Position position = positions[inCell[i]];
                bool isLow = onX ? position.X < centre.X : position.Y < centre.Y;
                if (!isLow)
                    continue;

                (inCell[i], inCell[lowCount]) = (inCell[lowCount], inCell[i]);
                lowCount++;
            }

            return lowCount;
        }
    }
}
