using System.Numerics;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Tests.Oracles;

/// <summary>Slow, obvious geometry on big integers. It shares no code with the engine's predicates.</summary>
internal static class Exact
{
    public static int Turn(Position a, Position b, Position c)
    {
        // An answer this far from zero needs no big integers.
        double first = (b.X - a.X) * (c.Y - a.Y),
            second = (b.Y - a.Y) * (c.X - a.X);
        if (Math.Abs(first - second) > (1e-6 * (Math.Abs(first) + Math.Abs(second))) + 1e-200)
            return Math.Sign(first - second);
        return BigTurn(a, b, c);
    }

    public static int BigTurn(Position a, Position b, Position c)
    {
        (long Mantissa, int Exponent)[] parts =
        [
            Split(a.X),
            Split(a.Y),
            Split(b.X),
            Split(b.Y),
            Split(c.X),
            Split(c.Y),
        ];
        int least = parts.Min(part => part.Mantissa == 0 ? int.MaxValue : part.Exponent);
        BigInteger[] n = Array.ConvertAll(parts, part =>
            part.Mantissa == 0 ? 0 : new BigInteger(part.Mantissa) << (part.Exponent - least)
        );
        return (((n[2] - n[0]) * (n[5] - n[1])) - ((n[3] - n[1]) * (n[4] - n[0]))).Sign;
    }

    public static bool On(Position p, Position a, Position b) =>
        p.X >= Math.Min(a.X, b.X)
        && p.X <= Math.Max(a.X, b.X)
        && p.Y >= Math.Min(a.Y, b.Y)
        && p.Y <= Math.Max(a.Y, b.Y)
        && Turn(a, b, p) == 0;

    /// <summary>Whether two edges have more in common than an end of both.</summary>
    public static bool Clash(Position a, Position b, Position c, Position d)
    {
        if (Math.Max(a.X, b.X) < Math.Min(c.X, d.X) || Math.Max(c.X, d.X) < Math.Min(a.X, b.X))
            return false;
        if (Math.Max(a.Y, b.Y) < Math.Min(c.Y, d.Y) || Math.Max(c.Y, d.Y) < Math.Min(a.Y, b.Y))
            return false;
        if ((a == c && b == d) || (a == d && b == c))
            return true;
        if (Within(a, c, d) || Within(b, c, d) || Within(c, a, b) || Within(d, a, b))
            return true;
        return a != c
            && a != d
            && b != c
            && b != d
            && Turn(a, b, c) * Turn(a, b, d) < 0
            && Turn(c, d, a) * Turn(c, d, b) < 0;

        static bool Within(Position p, Position from, Position to) => p != from && p != to && On(p, from, to);
    }

    /// <summary>What an edge adds to the winding number around a point that is not on it.</summary>
    public static int Winding(Position a, Position b, Position p) =>
        a.Y <= p.Y && b.Y > p.Y && Turn(a, b, p) > 0 ? 1
        : b.Y <= p.Y && a.Y > p.Y && Turn(a, b, p) < 0 ? -1
        : 0;

    public static int Winding(IReadOnlyList<Position> ring, Position p) =>
        Enumerable.Range(0, ring.Count).Sum(i => Winding(ring[i], ring[(i + 1) % ring.Count], p));

    public static IEnumerable<(Position A, Position B)> Edges(IReadOnlyList<Position> path) =>
        path.Zip(path.Skip(1)).Where(edge => edge.First != edge.Second);

    /// <summary>Every pair of edges that clash, by a sweep along x.</summary>
    public static IEnumerable<((Position A, Position B), (Position A, Position B))> Clashes(
        IEnumerable<(Position A, Position B)> edges
    )
    {
        (Position A, Position B)[] sorted = [.. edges.OrderBy(edge => Math.Min(edge.A.X, edge.B.X))];
        for (int i = 0; i < sorted.Length; i++)
        {
            for (
                int j = i + 1;
                j < sorted.Length && Math.Min(sorted[j].A.X, sorted[j].B.X) <= Math.Max(sorted[i].A.X, sorted[i].B.X);
                j++
            )
                if (Clash(sorted[i].A, sorted[i].B, sorted[j].A, sorted[j].B))
                    yield return (sorted[i], sorted[j]);
        }
    }

    private static (long Mantissa, int Exponent) Split(double value)
    {
        long bits = BitConverter.DoubleToInt64Bits(value),
            fraction = bits & ((1L << 52) - 1);
        int exponent = (int)((bits >> 52) & 0x7FF);
        return (Math.Sign(value) * (exponent == 0 ? fraction : fraction | (1L << 52)), Math.Max(exponent, 1));
    }
}
