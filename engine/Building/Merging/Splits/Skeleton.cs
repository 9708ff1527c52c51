using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Linemerge;
using NetTopologySuite.Simplify;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Plane;
using Position = TopoTiles.Engine.Plane.Position;

namespace TopoTiles.Engine.Building.Merging.Splits;

/// <summary>
/// The lines that run midway between a face's takers. They cross each side of its mesh that goes from one taker to
/// another, and so reach the outline wherever the taker changes along it.
/// </summary>
internal sealed class Skeleton
{
    // A line crosses a side no nearer to its ends than this share of it.
    private const double LeastShare = 1.0 / 32;

    private readonly Mesh mesh;
    private readonly Banks banks;
    private readonly bool landsOnEdges;
    private readonly int[] takers;
    private readonly LineMerger lines = new();

    // On the grid: where lines end on each edge that has a margin.
    private readonly OrderedDictionary<BankEdge, List<Position>> landings = [];

    /// <param name="mesh">The face.</param>
    /// <param name="landsOnEdges">Without it, lines end only at the face's vertices.</param>
    public Skeleton(Mesh mesh, bool landsOnEdges)
    {
        this.mesh = mesh;
        this.landsOnEdges = landsOnEdges;
        banks = mesh.Banks;
        takers = TakersOfWholeEdges();
        foreach (Side[] triangle in mesh.Sides.Chunk(Mesh.Corners))
            AddTriangle(triangle);
    }

    /// <summary>Straightened by up to <paramref name="tolerance"/>, and rounded. Either may take a cut across a bank.</summary>
    public FaceCuts ToCuts(int face, double tolerance)
    {
        var paths = new PathsBuilder();
        foreach (Geometry line in lines.GetMergedLineStrings())
        {
            foreach (Coordinate at in DouglasPeuckerSimplifier.Simplify(line, tolerance).Coordinates)
                paths.Add(OnGrid(PositionOf(at)));
            paths.EndPath();
        }

        foreach ((BankEdge edge, List<Position> ends) in landings)
        {
            paths.Add([edge.From, .. ends.OrderBy(edge.From.DistanceTo), edge.To]);
            paths.EndPath();
        }

        return new FaceCuts(face, paths.Build(), [.. landings.Keys.Select(edge => (edge.From, edge.To))]);
    }

    private static Position PositionOf(Coordinate at) => new(at.X, at.Y);

    /// <summary>A step of one unit to the left, which rounding cannot undo.</summary>
    private static Position StepInside(Position at, BankEdge edge)
    {
        double length = edge.From.DistanceTo(edge.To);
        return new Position(at.X - ((edge.To.Y - edge.From.Y) / length), at.Y + ((edge.To.X - edge.From.X) / length));
    }

    private Position OnGrid(Position at) => new Position(banks.Origin.X + at.X, banks.Origin.Y + at.Y).Rounded();

    private Landing LandingOn(BankEdge edge) => landsOnEdges ? edge.Landing : Landing.AtVertex;

    /// <summary>An edge on which no line may end has one taker between its vertices: that of its middle.</summary>
    private int[] TakersOfWholeEdges()
    {
        int[] assigned = [.. mesh.Takers];
        IEnumerable<int> inner = Enumerable
            .Range(0, banks.Count)
            .Where(sample => !banks[sample].IsVertex && LandingOn(banks[sample].Edge) == Landing.AtVertex);
        foreach (int[] ofEdge in inner.GroupBy(sample => banks[sample].Edge, (_, samples) => samples.ToArray()))
            Array.Fill(assigned, mesh.Takers[ofEdge[ofEdge.Length / 2]], ofEdge[0], ofEdge.Length);
        return assigned;
    }

    private void AddTriangle(Side[] sides)
    {
        Side[] crossed = Array.FindAll(sides, side => takers[side.From] != takers[side.To]);
        if (crossed is [Side first, Side second])
        {
            AddSegment(Cross(first), Cross(second));
        }
        else if (crossed.Length == Mesh.Corners)
        {
            Position junction = JunctionIn(sides);
            foreach (Side side in crossed)
                AddSegment(Cross(side), junction);
        }
    }

    /// <summary>Where three takers meet: inside the triangle, and about as far from each.</summary>
    private Position JunctionIn(Side[] sides)
    {
        Position[] across = [.. sides.Where(side => !side.IsOnBank).OrderByDescending(mesh.LengthOf).Select(MidwayOn)];
        if (across.Length < Mesh.Corners)
            return across[0].Towards(across[^1], 0.5);

        Coordinate[] corners = [.. sides.Select(side => new Coordinate(banks[side.From].At.X, banks[side.From].At.Y))];
        var triangle = new Triangle(corners[0], corners[1], corners[2]);
        Position centre = triangle.IsAcute() ? PositionOf(triangle.Circumcentre()) : across[0];
        return centre.Towards(PositionOf(triangle.Centroid()), LeastShare);
    }

    /// <summary>The place that is as far from one end's taker as from the other's. Both triangles of a side agree on it.</summary>
    private Position MidwayOn(Side side)
    {
        int from = Math.Min(side.From, side.To);
        int to = Math.Max(side.From, side.To);
        double share = 0.5 + ((mesh.Distances[to] - mesh.Distances[from]) / (2 * mesh.LengthOf(side)));
        return banks[from].At.Towards(banks[to].At, Math.Clamp(share, LeastShare, 1 - LeastShare));
    }

    /// <summary>Returns where a line crosses a side, or ends on it.</summary>
    private Position Cross(Side side)
    {
        if (!side.IsOnBank)
            return MidwayOn(side);

        (Banks.Sample end, Banks.Sample inner) = banks[side.From].IsVertex
            ? (banks[side.From], banks[side.To])
            : (banks[side.To], banks[side.From]);
        return LandingOn(inner.Edge) switch
        {
            Landing.OnFrame => MidwayOn(side),
            Landing.OnMargin => LandOnMargin(MidwayOn(side), inner.Edge),
            _ => end.At,
        };
    }

    private Position LandOnMargin(Position onEdge, BankEdge edge)
    {
        Position inside = StepInside(onEdge, edge);
        landings.TryAdd(edge, []);
        landings[edge].Add(OnGrid(inside));
        return inside;
    }

    private void AddSegment(Position from, Position to) =>
        lines.Add(new LineString([new Coordinate(from.X, from.Y), new Coordinate(to.X, to.Y)]));
}
