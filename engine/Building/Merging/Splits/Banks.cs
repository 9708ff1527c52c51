using NetTopologySuite.Geometries;
using TopoTiles.Engine.Plane.Graphs;
using Position = TopoTiles.Engine.Plane.Position;

namespace TopoTiles.Engine.Building.Merging.Splits;

/// <summary>Where on an edge of a face's outline a cut may end.</summary>
internal enum Landing
{
    /// <summary>Only at the edge's ends.</summary>
    AtVertex,

    /// <summary>Anywhere. The edge is on a cell's frame, and so passes through whole coordinates.</summary>
    OnFrame,

    /// <summary>Just short of it, on a margin: a hairline piece, which the neighbour across the edge takes.</summary>
    OnMargin,
}

/// <summary>An edge of a thin face, which is on its left.</summary>
/// <param name="From">Its start.</param>
/// <param name="To">Its end.</param>
/// <param name="Taker">The cover across it, or <see cref="Banks.NoTaker"/> if that is to have no share.</param>
/// <param name="Landing">Where a cut may end on it.</param>
internal readonly record struct BankEdge(Position From, Position To, int Taker, Landing Landing);

/// <summary>
/// The outline of a thin face as close samples. Every edge has some between its vertices. They only guide the cuts, and
/// never become vertices.
/// </summary>
internal sealed class Banks
{
    public const int NoTaker = -1;

    // A very thin face gets about this many samples, and a few more for each of its vertices.
    private const int SpareSamples = 64;
    private const int SamplesPerVertex = 2;

    private readonly List<Sample> samples = [];
    private readonly Dictionary<Position, int> numbers = [];
    private readonly Dictionary<(Position From, Position To), BankEdge> edges;
    private readonly double spacing;

    /// <param name="rings">The face's shell, and then its holes.</param>
    /// <param name="edges">All their edges, in any order.</param>
    /// <param name="width">The face's mean width.</param>
    public Banks(List<Ring> rings, BankEdge[] edges, double width)
    {
        this.edges = edges.ToDictionary(edge => (edge.From, edge.To));
        double perimeter = edges.Sum(edge => edge.From.DistanceTo(edge.To));
        spacing = Math.Max(width / 2, perimeter / (SpareSamples + (SamplesPerVertex * edges.Length)));
        Origin = rings[0].Positions[0];
        LinearRing[] sampled = [.. rings.Select(ring => AddRing(ring.Positions))];
        Polygon = new Polygon(sampled[0], sampled[1..]);
    }

    /// <summary>Samples are measured from this vertex, which leaves more digits for their fractions.</summary>
    public Position Origin { get; }

    public Polygon Polygon { get; }

    public int Count => samples.Count;

    public Sample this[int sample] => samples[sample];

    public int SampleAt(Coordinate at) => numbers[new Position(at.X, at.Y)];

    /// <summary>Whether a position of the grid is one of the face's vertices.</summary>
    public bool HasVertexAt(Position p) => numbers.TryGetValue(Local(p), out int sample) && samples[sample].IsVertex;

    private Position Local(Position p) => new(p.X - Origin.X, p.Y - Origin.Y);

    private LinearRing AddRing(Position[] ring)
    {
        List<Coordinate> sampled = [];
        BankEdge before = edges[(ring[^1], ring[0])];
        for (int vertex = 0; vertex < ring.Length; vertex++)
        {
            BankEdge edge = edges[(ring[vertex], ring[(vertex + 1) % ring.Length])];
            foreach (Sample sample in SamplesOf(edge, before))
            {
                sampled.Add(new Coordinate(sample.At.X, sample.At.Y));

                // Rings may touch at a vertex.
                if (numbers.TryAdd(sample.At, samples.Count))
                    samples.Add(sample);
            }

            before = edge;
        }

        return new LinearRing([.. sampled, sampled[0]]);
    }

    private IEnumerable<Sample> SamplesOf(BankEdge edge, BankEdge before)
    {
        Position from = Local(edge.From);
        yield return new Sample(from, edge, edge.Taker == NoTaker ? before.Taker : edge.Taker, IsVertex: true);

        int steps = Math.Max(2, (int)Math.Ceiling(edge.From.DistanceTo(edge.To) / spacing));
        for (int step = 1; step < steps; step++)
            yield return new Sample(from.Towards(Local(edge.To), (double)step / steps), edge, edge.Taker, false);
    }

    internal readonly record struct Sample(Position At, BankEdge Edge, int Taker, bool IsVertex);
}
