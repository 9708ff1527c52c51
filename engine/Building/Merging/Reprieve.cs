namespace TopoTiles.Engine.Building.Merging;

/// <summary>
/// How long the last of a feature outstays its size, so that small countries do not vanish early: its area counts
/// <paramref name="Factor"/> times, but not beyond <paramref name="Limit"/>.
/// </summary>
internal readonly record struct Reprieve(double Factor, double Limit)
{
    // In square tile units. Much less than this would often collapse when it is rounded.
    private const double SmallestShown = 4;

    public static Reprieve None => new(1, 0);

    /// <summary>
    /// Until it is under two tile units across, where thresholds are the square of <paramref name="tolerance"/> tile
    /// units.
    /// </summary>
    public static Reprieve For(double tolerance, double limit) => new(tolerance * tolerance / SmallestShown, limit);

    public double Tag(double area) => Math.Max(area, Math.Min(area * Factor, Limit));
}
