using NetTopologySuite.Geometries;
using NetTopologySuite.Triangulate.Polygon;
using NetTopologySuite.Triangulate.Tri;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Merging.Splits;

/// <summary>A side of a triangle, between two samples.</summary>
internal readonly record struct Side(int From, int To, bool IsOnBank);

/// <summary>The constrained Delaunay triangles of a thin face's samples, and the taker that is nearest to each sample.</summary>
internal sealed class Mesh
{
    public const int Corners = 3;

    private Mesh(Banks banks, IList<Tri> triangles)
    {
        Banks = banks;
        Sides = [.. triangles.SelectMany(SidesOf)];
        Takers = [.. Enumerable.Range(0, banks.Count).Select(sample => banks[sample].Taker)];
        Distances = new double[banks.Count];
        SpreadTakers();
    }

    public Banks Banks { get; }

    /// <summary>Triangle by triangle.</summary>
    public Side[] Sides { get; }

    /// <summary>By sample.</summary>
    public int[] Takers { get; }

    /// <summary>By sample: how far its taker is, by way of the sides.</summary>
    public double[] Distances { get; }

    /// <summary>Null if the face is so narrow somewhere that its samples make no polygon that can be triangulated.</summary>
    public static Mesh? Of(Banks banks) =>
        banks.Polygon.IsValid && TrianglesOf(banks.Polygon) is { } triangles ? new Mesh(banks, triangles) : null;

    public double LengthOf(Side side) => Banks[side.From].At.DistanceTo(Banks[side.To].At);

    private static IList<Tri>? TrianglesOf(Polygon polygon)
    {
        try
        {
            return new ConstrainedDelaunayTriangulator(polygon).GetTriangles();
        }
        catch (InvalidOperationException)
        {
            // This is how the library says that it found no ear to clip.
            return null;
        }
    }

    private IEnumerable<Side> SidesOf(Tri triangle)
    {
        for (int corner = 0; corner < Corners; corner++)
        {
            int from = Banks.SampleAt(triangle.GetCoordinate(corner));
            int to = Banks.SampleAt(triangle.GetCoordinate((corner + 1) % Corners));
            yield return new Side(from, to, IsOnBank: !triangle.HasAdjacent(corner));
        }
    }

    private void SpreadTakers()
    {
        Lists<int> neighbours = Lists.Group(
            Banks.Count,
            [.. Sides.Select(side => (side.From, side.To)), .. Sides.Select(side => (side.To, side.From))]
        );
        PriorityQueue<(int Sample, int Taker), double> frontier = new();
        for (int sample = 0; sample < Takers.Length; sample++)
        {
            if (Takers[sample] != Banks.NoTaker)
                SpreadFrom(sample);
        }

        while (frontier.TryDequeue(out (int Sample, int Taker) reached, out double distance))
        {
            if (Takers[reached.Sample] != Banks.NoTaker)
                continue;
            Takers[reached.Sample] = reached.Taker;
            Distances[reached.Sample] = distance;
            SpreadFrom(reached.Sample);
        }

        void SpreadFrom(int sample)
        {
            foreach (int next in neighbours[sample])
            {
                if (Takers[next] == Banks.NoTaker)
                    frontier.Enqueue(
                        (next, Takers[sample]),
                        Distances[sample] + Banks[sample].At.DistanceTo(Banks[next].At)
                    );
            }
        }
    }
}
