using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace TopoTiles.Engine.Plane;

/// <summary>
/// The edges of a short run, side by side, so that another edge is tested against four at a time. Answers have a bit
/// for each edge. Like those of a <see cref="Strip"/>, they only filter.
/// </summary>
internal struct EdgeLanes
{
    public const int Count = 12;

    private readonly double margin;

    // A bit for each edge that the run has.
    private readonly uint present;
    private Lanes xs;
    private Lanes ys;

    /// <param name="run">At most <see cref="Count"/> edges.</param>
    /// <param name="margin">How far each edge reaches, on both axes.</param>
    public EdgeLanes(ReadOnlySpan<Position> run, double margin)
    {
        this.margin = margin;
        present = (1u << (run.Length - 1)) - 1;
        for (int i = 0; i < run.Length; i++)
        {
            xs[i] = run[i].X;
            ys[i] = run[i].Y;
        }
    }

    /// <summary>
    /// The edges that may come within the margin of the edge from <paramref name="c"/> to <paramref name="d"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Near(Position c, Position d)
    {
        Box box = Box.Of(c, d).Grown(margin);
        uint near = 0;
        for (int edge = 0; present >> edge != 0; edge += Vector256<double>.Count)
        {
            // Each lane has an edge from a to b.
            var ax = Vector256.Create<double>(xs[edge..]);
            var ay = Vector256.Create<double>(ys[edge..]);
            var bx = Vector256.Create<double>(xs[(edge + 1)..]);
            var by = Vector256.Create<double>(ys[(edge + 1)..]);

            // Two edges are apart if their boxes are.
            Vector256<double> apart =
                Vector256.GreaterThan(Vector256.MinNative(ax, bx), Vector256.Create(box.MaxX))
                | Vector256.LessThan(Vector256.MaxNative(ax, bx), Vector256.Create(box.MinX))
                | Vector256.GreaterThan(Vector256.MinNative(ay, by), Vector256.Create(box.MaxY))
                | Vector256.LessThan(Vector256.MaxNative(ay, by), Vector256.Create(box.MinY));
            if (Vector256.AllWhereAllBitsSet(apart))
                continue;

            // Or if both ends are clearly on one side of the edge's line. These are the terms of their cross products.
            Vector256<double> dx = bx - ax;
            Vector256<double> dy = by - ay;
            Vector256<double> c1 = dx * (Vector256.Create(c.Y) - ay);
            Vector256<double> c2 = dy * (Vector256.Create(c.X) - ax);
            Vector256<double> d1 = dx * (Vector256.Create(d.Y) - ay);
            Vector256<double> d2 = dy * (Vector256.Create(d.X) - ax);

            Vector256<double> reach = (Vector256.Abs(dx) + Vector256.Abs(dy)) * margin;
            Vector256<double> terms = Vector256.Abs(c1) + Vector256.Abs(c2) + Vector256.Abs(d1) + Vector256.Abs(d2);
            Vector256<double> slack = reach + Vector256.Create(Strip.Underflow) + (terms * Strip.RoundingSlack);
            Vector256<double> bothLeft = Vector256.GreaterThan(c1 - c2, slack) & Vector256.GreaterThan(d1 - d2, slack);
            Vector256<double> bothRight = Vector256.GreaterThan(c2 - c1, slack) & Vector256.GreaterThan(d2 - d1, slack);
            apart |= bothLeft | bothRight;

            near |= (~apart).ExtractMostSignificantBits() << edge;
        }

        return present & near;
    }

    [InlineArray(Count + 1)]
    private struct Lanes
    {
        private double first;
    }
}
