using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Spilling;

/// <summary>A roomy place in some polygons, for their label. It is found along a few rows, in time linear in their vertices.</summary>
/// <param name="At">The place.</param>
/// <param name="Room">How far it is to the outline, in the nearest of the four directions.</param>
internal readonly record struct Anchor(Position At, double Room)
{
    // A place that is further from the middle must have this many times the room.
    private const double Better = 1.1;

    private const int SpareRows = 16;
    private const double GoldenRatio = 1.618033988749895;

    // As shares of the height, from the middle outwards.
    private static readonly double[] Rows = [4 / 8.0, 3 / 8.0, 5 / 8.0, 2 / 8.0, 6 / 8.0, 1 / 8.0, 7 / 8.0];

    /// <summary>Polygons that cover nothing get a vertex, with no room.</summary>
    public static Anchor Of(Region region)
    {
        Anchor best = new Anchor(region.FirstVertex, Room: 0).Across(region.Bounds, region);

        // Rows across far-flung parts may miss them all.
        if (region.BoundsOfLargest != region.Bounds)
            best = best.Across(region.BoundsOfLargest, region);
        return best.Room > 0 ? best : Anywhere(region) ?? best;
    }

    public Anchor OrBetter(Anchor other) => other.Room > Better * Room ? other : this;

    /// <summary>For polygons so regular that every row has met a corner or an edge. These rows are at no regular share.</summary>
    private static Anchor? Anywhere(Region region)
    {
        Box box = region.BoundsOfLargest;
        for (int row = 1; row <= SpareRows; row++)
        {
            double y = box.MinY + (row * GoldenRatio % 1 * box.Height);
            if (Widest(region.OnRow(y)) is { Length: > 0 } widest)
                return new Anchor(new Position(widest.Middle, y), Room: 0);
        }

        return null;
    }

    private static Interval Widest(ReadOnlySpan<Interval> stretches)
    {
        Interval widest = default;
        foreach (Interval stretch in stretches)
            widest = stretch.Length > widest.Length ? stretch : widest;
        return widest;
    }

    /// <summary>The middle of the row's widest stretch, moved to the middle of its column.</summary>
    private static Anchor OnRow(double y, Region region)
    {
        Interval widest = Widest(region.OnRow(y));
        if (widest.Length == 0 || Around(y, region.OnColumn(widest.Middle)) is not { } column)
            return default;

        var at = new Position(widest.Middle, column.Middle);
        return new Anchor(at, Math.Min(RoomAt(at.X, region.OnRow(at.Y)), column.RoomAt(at.Y)));
    }

    private static double RoomAt(double at, ReadOnlySpan<Interval> stretches) => Around(at, stretches)?.RoomAt(at) ?? 0;

    private static Interval? Around(double at, ReadOnlySpan<Interval> stretches)
    {
        foreach (Interval stretch in stretches)
        {
            if (stretch.RoomAt(at) >= 0)
                return stretch;
        }

        return null;
    }

    private Anchor Across(Box box, Region region)
    {
        Anchor best = this;
        foreach (double share in Rows)
        {
            Anchor better = best.OrBetter(OnRow(box.MinY + (share * box.Height), region));
            if (better != best && better.IsClear(region))
                best = better;
        }

        return best;
    }

    /// <summary>
    /// Its row and its column may run along an outline, or through a corner at which two parts touch. So the sides of
    /// a small square around it must be covered too.
    /// </summary>
    private bool IsClear(Region region)
    {
        double reach = Room / 4;
        return RoomAt(At.X, region.OnRow(At.Y - reach)) > reach
            && RoomAt(At.X, region.OnRow(At.Y + reach)) > reach
            && RoomAt(At.Y, region.OnColumn(At.X - reach)) > reach
            && RoomAt(At.Y, region.OnColumn(At.X + reach)) > reach;
    }
}
