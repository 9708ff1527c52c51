using TopoTiles.Engine.Building.Simplifying;

namespace TopoTiles.Engine;

/// <summary>Where simplification stops. Topology may stop it sooner. The default is <see cref="Max"/>.</summary>
public readonly record struct SimplifyTarget
{
    /// <summary>As far as topology allows.</summary>
    public static SimplifyTarget Max => default;

    internal StopRule Rule => new(Threshold, Kept, IsPerLine);

    private double? Threshold { get; init; }

    private double? Kept { get; init; }

    private bool IsPerLine { get; init; }

    /// <summary>Removes the vertices whose tag is at most <paramref name="area"/>. With Douglas-Peucker, that is a squared offset.</summary>
    public static SimplifyTarget Area(double area) =>
        new()
        {
            Threshold =
                area >= 0
                    ? area
                    : throw new ArgumentOutOfRangeException(nameof(area), area, "An area must be 0 or more."),
        };

    /// <summary>Keeps this share, from 0 to 1, of all the vertices of lines and rings.</summary>
    public static SimplifyTarget Share(double share) =>
        new()
        {
            Kept = share is >= 0 and <= 1
                ? share
                : throw new ArgumentOutOfRangeException(nameof(share), share, "A share must be from 0 to 1."),
        };

    /// <summary>Keeps this share, from 0 to 1, of the vertices of each line or border between two nodes.</summary>
    public static SimplifyTarget SharePerLine(double share) => Share(share) with { IsPerLine = true };
}
