using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace TopoTiles.Engine.Plane;

/// <summary>
/// The part of a box that lies between two parallel lines: a snug cover for a thin triangle or a stretch of line,
/// where a box alone would take in every neighbouring contour. Its tests only filter: they may say yes wrongly, never
/// no.
/// </summary>
internal readonly struct Strip
{
    /// <summary>Far more than the error of a cross product, relative to its terms.</summary>
    public const double RoundingSlack = 1e-14;

    /// <summary>Far more than the error of a cross product whose terms are too small for doubles.</summary>
    public const double Underflow = 1e-300;

    public readonly Box Box;

    // A position's offset is its cross product with the direction (dx, dy) from the origin.
    private readonly Position origin;
    private readonly double dx;
    private readonly double dy;

    // The offsets of the two lines.
    private readonly double low;
    private readonly double high;

    /// <summary>All of a box.</summary>
    public Strip(in Box box) => Box = box;

    /// <summary>
    /// Covers the triangle with base <paramref name="a"/> to <paramref name="b"/>, and <paramref name="margin"/> around
    /// it on each axis.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Strip(Position a, Position apex, Position b, double margin = 0)
    {
        origin = a;
        dx = b.X - a.X;
        dy = b.Y - a.Y;
        Box = Box.Of(a, b).With(apex).Grown(margin);

        double height = Offset(apex.X, apex.Y);
        double slack = Slack(margin);
        low = double.MinNative(height, 0) - slack;
        high = double.MaxNative(height, 0) + slack;
    }

    /// <summary>Covers the convex hull of a path, and <paramref name="margin"/> around it on each axis.</summary>
    public Strip(ReadOnlySpan<Position> path, double margin = 0)
    {
        origin = path[0];
        dx = path[^1].X - origin.X;
        dy = path[^1].Y - origin.Y;
        Box = Box.Of(path).Grown(margin);

        double least = 0;
        double most = 0;
        foreach (Position position in path)
        {
            double offset = Offset(position.X, position.Y);
            least = double.MinNative(least, offset);
            most = double.MaxNative(most, offset);
        }

        double slack = Slack(margin);
        low = least - slack;
        high = most + slack;
    }

    private Strip(in Strip other, in Box box)
    {
        this = other;
        Box = box;
    }

    /// <summary>
    /// Covers the convex hull of a path, but maybe not its two ends. Lines that were traced from one raster have their
    /// vertices in columns, and a side of the box that only an end touches would take in a whole column.
    /// </summary>
    public static Strip WithoutEnds(ReadOnlySpan<Position> path)
    {
        var whole = new Strip(path);
        Box box = whole.Box;
        Box inner = Box.Of(path[1..^1]);
        bool alongX = path[0].X != path[^1].X;
        bool alongY = path[0].Y != path[^1].Y;
        var trimmed = new Box(
            alongX && box.MinX < inner.MinX ? Math.BitIncrement(box.MinX) : box.MinX,
            alongY && box.MinY < inner.MinY ? Math.BitIncrement(box.MinY) : box.MinY,
            alongX && box.MaxX > inner.MaxX ? Math.BitDecrement(box.MaxX) : box.MaxX,
            alongY && box.MaxY > inner.MaxY ? Math.BitDecrement(box.MaxY) : box.MaxY
        );
        return new Strip(whole, trimmed);
    }

    // Each test rejects only on a true comparison, so that an overflow to NaN rejects nothing.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayHold(Position p)
    {
        double offset = Offset(p.X, p.Y);
        return Box.Contains(p) & !((offset < low) | (offset > high));
    }

    /// <summary>A bit for each of up to 64 positions that it may hold. Where it can, it tests four at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong MayHold(ReadOnlySpan<Position> positions)
    {
        const int Lanes = 4;
        ulong held = 0;
        if (!Avx.IsSupported || positions.Length < Lanes)
        {
            for (int i = 0; i < positions.Length; i++)
                held |= (MayHold(positions[i]) ? 1UL : 0) << i;
            return held;
        }

        // The last four may overlap those before them.
        ReadOnlySpan<Vector128<double>> pairs = MemoryMarshal.Cast<Position, Vector128<double>>(positions);
        for (int next = 0; next < pairs.Length; next += Lanes)
        {
            int first = Math.Min(next, pairs.Length - Lanes);
            ReadOnlySpan<Vector128<double>> four = pairs.Slice(first, Lanes);
            var even = Vector256.Create(four[0], four[2]);
            var odd = Vector256.Create(four[1], four[3]);
            held |= (ulong)MayHold(Avx.UnpackLow(even, odd), Avx.UnpackHigh(even, odd)) << first;
        }

        return held;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MayMeet(in Box other)
    {
        if (!Box.Meets(other))
            return false;

        // An offset is a term in y less a term in x. Over the part that the boxes share, each is extreme at a side.
        double top = dx * (double.MaxNative(other.MinY, Box.MinY) - origin.Y);
        double bottom = dx * (double.MinNative(other.MaxY, Box.MaxY) - origin.Y);
        double left = dy * (double.MaxNative(other.MinX, Box.MinX) - origin.X);
        double right = dy * (double.MinNative(other.MaxX, Box.MaxX) - origin.X);
        double most = double.MaxNative(top, bottom) - double.MinNative(left, right);
        double least = double.MinNative(top, bottom) - double.MaxNative(left, right);
        return !((most < low) | (least > high));
    }

    /// <summary>False if the whole of <paramref name="path"/> lies to one side of the two lines.</summary>
    public bool MayMeet(ReadOnlySpan<Position> path)
    {
        bool allLow = true;
        bool allHigh = true;
        foreach (Position position in path)
        {
            // These positions may be far outside the box, where the rounding error is larger.
            double first = dx * (position.Y - origin.Y);
            double second = dy * (position.X - origin.X);
            double slack = RoundingSlack * (Math.Abs(first) + Math.Abs(second));
            allLow &= first - second + slack < low;
            allHigh &= first - second - slack > high;
            if (!(allLow | allHigh))
                return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint MayHold(Vector256<double> xs, Vector256<double> ys)
    {
        Vector256<double> offsets = ((ys - Vector256.Create(origin.Y)) * dx) - ((xs - Vector256.Create(origin.X)) * dy);
        Vector256<double> outside =
            Vector256.LessThan(xs, Vector256.Create(Box.MinX))
            | Vector256.GreaterThan(xs, Vector256.Create(Box.MaxX))
            | Vector256.LessThan(ys, Vector256.Create(Box.MinY))
            | Vector256.GreaterThan(ys, Vector256.Create(Box.MaxY))
            | Vector256.LessThan(offsets, Vector256.Create(low))
            | Vector256.GreaterThan(offsets, Vector256.Create(high));
        return outside.ExtractMostSignificantBits() ^ 0b1111;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Offset(double x, double y) => (dx * (y - origin.Y)) - (dy * (x - origin.X));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Slack(double margin)
    {
        double reach = margin * (Math.Abs(dx) + Math.Abs(dy));
        double largestTerms = (Math.Abs(dx) * Box.Height) + (Math.Abs(dy) * Box.Width);
        return reach + (RoundingSlack * largestTerms) + Underflow;
    }
}
