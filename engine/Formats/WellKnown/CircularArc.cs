using TopoTiles.Engine.Formats.Binary;
using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.WellKnown;

/// <summary>Turns an arc through three points into edges. Read from either end it gives the same vertices, so neighbours still share their border.</summary>
internal static class CircularArc
{
    private const double Step = 4 * Math.PI / 180;

    /// <summary>Adds the vertices between the two ends.</summary>
    public static void AddBetween(Position start, Position middle, Position end, Heights heights, BatchBuilder into)
    {
        bool isReversed = (end.X, end.Y).CompareTo((start.X, start.Y)) < 0;
        if (isReversed)
        {
            (start, end) = (end, start);
            heights = new(heights.End, heights.Middle, heights.Start);
        }

        // All is relative to the start. Equal ends mean a full circle, with the middle point opposite.
        double mx = middle.X - start.X,
            my = middle.Y - start.Y,
            ex = end.X - start.X,
            ey = end.Y - start.Y;
        double turn = 2 * ((mx * ey) - (my * ex)),
            m2 = (mx * mx) + (my * my),
            e2 = (ex * ex) + (ey * ey);
        (double cx, double cy) =
            start == end ? (mx / 2, my / 2) : (((ey * m2) - (my * e2)) / turn, ((mx * e2) - (ex * m2)) / turn);
        double radius = double.Hypot(cx, cy),
            from = Math.Atan2(-cy, -cx),
            sweep = Math.Atan2(ey - cy, ex - cx) - from;
        if (turn < 0 ? sweep >= 0 : sweep <= 0)
            sweep += turn < 0 ? -Math.Tau : Math.Tau;
        if (start == end)
            sweep = Math.Tau;
        if (!(radius < 1e6 * Math.Sqrt(m2 + e2)) || Math.Abs(sweep) <= 2 * Step)
        {
            into.Add(middle);
            into.SetHeight(heights.Middle);
            return;
        }

        double toMiddle = Math.Atan2(my - cy, mx - cx) - from;
        if (toMiddle * sweep < 0)
            toMiddle += Math.CopySign(Math.Tau, sweep);
        int edges = (int)Math.Ceiling(Math.Abs(sweep) / Step);
        for (int i = 1; i < edges; i++)
        {
            double angle = sweep * (isReversed ? edges - i : i) / edges;
            (double sin, double cos) = Math.SinCos(from + angle);
            into.Add(FieldReader.Finite(new(start.X + cx + (radius * cos), start.Y + cy + (radius * sin))));
            into.SetHeight(heights.At(angle / sweep, toMiddle / sweep));
        }
    }

    /// <summary>The heights of an arc's three points, or NaN. Between them, the height changes evenly.</summary>
    internal readonly record struct Heights(double Start, double Middle, double End)
    {
        /// <summary>Both places are given as shares of the arc's length.</summary>
        public double At(double place, double middle) =>
            place < middle
                ? Start + ((Middle - Start) * place / middle)
                : Middle + ((End - Middle) * (place - middle) / (1 - middle));
    }
}
