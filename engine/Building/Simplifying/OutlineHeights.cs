using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Simplifying;

/// <summary>
/// The heights of features whose outlines are traced anew on a grid. A feature keeps its own height at each vertex
/// that it had. Where it has grown, it takes the heights of what it grew over. A feature without heights gains none.
/// </summary>
internal sealed class OutlineHeights(MapTopology topology)
{
    private readonly Dictionary<(int Feature, Position Vertex), double> heights = [];

    /// <summary>Where a feature's rings touch at different heights, a later visit is told by its neighbours.</summary>
    private readonly Dictionary<(int Feature, Position Vertex, Position Neighbour), double> laterVisits = [];
    private readonly HashSet<int> features = [];

    /// <summary>Learns a ring's heights, also at the vertices that other rings have added to its edges.</summary>
    /// <param name="path">The ring's route in the topology.</param>
    /// <param name="source">Whose it is.</param>
    /// <param name="ring">The ring, as it was read.</param>
    /// <param name="toGrid">Gives the vertex that a position became.</param>
    public void Add(int path, PathSource source, Part ring, Func<Position, Position> toGrid)
    {
        features.Add(source.Feature);
        Dictionary<Position, double> own = [];
        for (int i = 0; i < ring.Positions.Length; i++)
            own.TryAdd(toGrid(ring.Positions.Span[i]), ring.HeightAt(i));

        List<Position> route = [];
        foreach (HalfArc half in topology.Graph.Routes[path])
            topology.Graph.AppendTo(route, half);
        double[] along = [.. route.Select(vertex => own.GetValueOrDefault(vertex, double.NaN))];
        FillGaps(route, along);
        for (int i = 0; i < along.Length; i++)
        {
            if (double.IsNaN(along[i]) || heights.TryAdd((source.Feature, route[i]), along[i]))
                continue;
            laterVisits[(source.Feature, route[i], route[(i + 1) % route.Count])] = along[i];
            laterVisits[(source.Feature, route[i], route[(i + route.Count - 1) % route.Count])] = along[i];
        }
    }

    /// <summary>Gives a feature heights along its new outline, from the face inside, or else the one outside.</summary>
    public void Borrow(int feature, ReadOnlySpan<HalfArc> outline)
    {
        if (!features.Contains(feature))
            return;
        foreach (HalfArc half in outline)
        {
            int[] inside = topology.Cover(topology.Faces.Left(half));
            int[] lenders = [.. inside, .. topology.Cover(topology.Faces.Right(half))];
            foreach (Position vertex in topology.Graph.Arcs[half.Arc])
            {
                foreach (int lender in lenders)
                {
                    if (heights.TryGetValue((lender, vertex), out double height))
                        heights.TryAdd((feature, vertex), height);
                }
            }
        }
    }

    /// <summary>The <see cref="Part.Heights"/> of one of a feature's new rings, which is closed.</summary>
    public double[] Of(int feature, Position[] ring)
    {
        if (!features.Contains(feature))
            return [];
        double[] along = new double[ring.Length - 1];
        for (int i = 0; i < along.Length; i++)
        {
            if (!laterVisits.TryGetValue((feature, ring[i], ring[i + 1]), out along[i]))
                along[i] = heights.GetValueOrDefault((feature, ring[i]), double.NaN);
        }

        FillGaps(ring, along);
        return double.IsNaN(along[0]) ? [] : [.. along, along[0]];
    }

    /// <summary>Between the heights that are known around a ring, the others change evenly with the distance.</summary>
    private static void FillGaps(IReadOnlyList<Position> ring, double[] along)
    {
        int count = along.Length;
        int first = Array.FindIndex(along, double.IsFinite);
        if (first < 0)
            return;

        // Both count from the first known height, and run once round the ring.
        double[] distances = new double[count + 1];
        int known = 0;
        for (int step = 1; step <= count; step++)
        {
            distances[step] = distances[step - 1] + ring[At(step - 1)].DistanceTo(ring[At(step)]);
            if (double.IsNaN(along[At(step)]))
                continue;
            double rise = along[At(step)] - along[At(known)];
            for (int gap = known + 1; gap < step; gap++)
            {
                double share = (distances[gap] - distances[known]) / (distances[step] - distances[known]);
                along[At(gap)] = along[At(known)] + (rise * share);
            }

            known = step;
        }

        int At(int step) => (first + step) % count;
    }
}
