using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Topology;

/// <summary>Tells where a position lies among the borders of a planar graph on the integer grid.</summary>
internal sealed class BorderLocator(ArcSet graph, Func<int, bool> isBorder, Workers workers)
{
    private const double FirstReach = 256;
    private const double LastReach = 1L << 42;
    private const int NoEdge = -1;

    private readonly EdgeIndex index = new(graph.Arcs, workers, isBorder);
    private readonly Position[] positions = graph.Arcs.Positions;

    /// <summary>
    /// The first border that a ray towards lower y meets, as the half-arc that has <paramref name="p"/> on its left.
    /// The ray starts where <see cref="Ray"/> takes it to, or, with <paramref name="pastStart"/>, beyond any edge
    /// through <paramref name="p"/>.
    /// </summary>
    public HalfArc? FirstBorderFrom(Position p, bool pastStart = false)
    {
        int nearest = NoEdge;
        for (double reach = FirstReach; reach <= LastReach; reach *= 4)
        {
            var rayEnd = new Position(p.X, p.Y - reach);
            var ray = new Strip(Box.Of(rayEnd, p));
            foreach (int run in index.RunsMeeting(in ray))
            {
                (int first, int last) = index[run];
                for (int edge = first; edge < last; edge++)
                {
                    if (!IsOnRay(edge, p, pastStart))
                        continue;
                    if (nearest == NoEdge || HasGreaterY(edge, nearest))
                        nearest = edge;
                }
            }

            // A long edge may be found early, while it meets the ray beyond the reach searched so far.
            if (nearest != NoEdge && Side(nearest, rayEnd) < 0)
                return TowardsGreaterX(nearest);
        }

        return null;
    }

    /// <summary>The border arcs that pass through <paramref name="p"/>.</summary>
    public List<int> BordersThrough(Position p)
    {
        List<int> arcs = [];
        var spot = new Strip(Box.Of(p, p));
        foreach (int run in index.RunsMeeting(in spot))
        {
            (int first, int last) = index[run];
            for (int edge = first; edge < last; edge++)
            {
                if (Orientation.OnSegment(p, positions[edge], positions[edge + 1]))
                    arcs.Add(graph.Arcs.PathOf(edge));
            }
        }

        return arcs;
    }

    private bool IsOnRay(int edge, Position p, bool pastStart)
    {
        bool spansX = (positions[edge].X >= p.X) != (positions[edge + 1].X >= p.X);
        if (!spansX)
            return false;

        int side = Side(edge, p);
        return pastStart ? side > 0 : side >= 0;
    }

    /// <summary>The half-arc that runs along an edge from its lower x to its greater.</summary>
    private HalfArc TowardsGreaterX(int edge)
    {
        var forward = HalfArc.Forward(graph.Arcs.PathOf(edge));
        return forward.Reversed(positions[edge].X > positions[edge + 1].X);
    }

    private (Position Low, Position High) EndsByX(int edge)
    {
        Position a = positions[edge];
        Position b = positions[edge + 1];
        return a.X < b.X ? (a, b) : (b, a);
    }

    /// <summary>Positive if <paramref name="p"/> has a greater y than the edge's line.</summary>
    private int Side(int edge, Position p)
    {
        (Position low, Position high) = EndsByX(edge);
        return Orientation.Of(low, high, p);
    }

    /// <summary>
    /// Compares two edges that overlap in x. They do not cross, so one end of the later starter decides.
    /// </summary>
    private bool HasGreaterY(int edge, int other)
    {
        if (edge == other)
            return false;

        (Position low, Position high) = EndsByX(edge);
        if (low.X < EndsByX(other).Low.X)
            return !HasGreaterY(other, edge);

        int side = Side(other, low);
        if (side == 0)
            side = Side(other, high);
        return side > 0;
    }
}
