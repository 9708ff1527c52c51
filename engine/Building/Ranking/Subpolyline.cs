using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// The vertices between two that <see cref="DouglasPeucker"/> has kept, for which their chord now stands.
/// </summary>
internal sealed class Subpolyline(int first, int last, int farthest, double offset, Strip cover)
{
    // With more features than this it forgets them, and its halves look around afresh.
    private const int MostFeaturesHandedDown = 24;

    public readonly Strip Cover = cover;

    private List<NearFeature>? features;

    public int First => first;

    public int Last => last;

    /// <summary>The vertex that is farthest from the chord, and where it will be split.</summary>
    public int Farthest => farthest;

    /// <summary>That vertex's squared distance from the chord.</summary>
    public double Offset => offset;

    public int EdgeCount => last - first;

    public bool IsEdge => EdgeCount == 1;

    /// <summary>One that is condemned and keeps no features has nothing more to learn.</summary>
    public bool IsWatching => !IsEdge && !(IsCondemned && HasForgotten);

    public bool HasForgotten { get; private set; }

    /// <summary>Whether its chord is unsound, so that it must be split at the current threshold.</summary>
    public bool IsCondemned { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remember(NearFeature feature)
    {
        if (HasForgotten)
            return;

        features ??= [];
        if (features.Count < MostFeaturesHandedDown)
        {
            features.Add(feature);
        }
        else
        {
            features = null;
            HasForgotten = true;
        }
    }

    /// <summary>
    /// Gives up its features, which are large, because it may stay in a queue long after it is split.
    /// </summary>
    public ReadOnlySpan<NearFeature> HandDownFeatures()
    {
        ReadOnlySpan<NearFeature> handed = CollectionsMarshal.AsSpan(features);
        features = null;
        return handed;
    }
}

/// <summary>A feature near a subpolyline.</summary>
/// <param name="At">Where it is.</param>
/// <param name="Crossings">Its crossings, if they are kept. Entry 0 holds no crossing.</param>
/// <param name="Begin">The first of them that is the subpolyline's.</param>
/// <param name="End">The one after the last that is.</param>
internal readonly record struct NearFeature(Position At, Crossing[]? Crossings = null, int Begin = 0, int End = 0)
{
    /// <summary>The subpolyline's crossings, after the entry that has the totals before them.</summary>
    public ReadOnlySpan<Crossing> OwnCrossings => Crossings.AsSpan((Begin - 1)..End);

    public NearFeature Keeping(ReadOnlySpan<Crossing> crossings) =>
        new(At, [.. crossings], Begin: 1, End: crossings.Length);

    /// <summary>The same feature, for the two halves of a subpolyline that is split at a vertex.</summary>
    public (NearFeature Head, NearFeature Tail) SplitAt(int vertex)
    {
        int middle = FirstCrossingFrom(vertex);
        return (this with { End = middle }, this with { Begin = middle });
    }

    private int FirstCrossingFrom(int vertex)
    {
        int low = Begin;
        int high = End;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            if (Crossings![middle].Edge < vertex)
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }
}
