using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace TopoTiles.Engine.Building.Ranking.Splitting;

/// <summary>A step in the refinement of the map. The map is sound after each, even among those of one tag.</summary>
/// <param name="Tag">The threshold. Higher ones come first.</param>
/// <param name="Turn">Among equal tags, lower turns come first.</param>
[StructLayout(LayoutKind.Sequential, Pack = sizeof(int))]
internal readonly record struct Moment(double Tag, int Turn) : IComparable<Moment>
{
    /// <summary>Chains and points join the map before any split of the same tag has its turn.</summary>
    public const int ArrivalTurn = -1;

    public static Moment Start => OfArrival(double.PositiveInfinity);

    public static Moment Never => OfArrival(double.NegativeInfinity);

    public static Moment OfArrival(double tag) => new(tag, ArrivalTurn);

    public static Moment Earlier(Moment a, Moment b) => a.IsBefore(b) ? a : b;

    public static Moment Later(Moment a, Moment b) => a.IsBefore(b) ? b : a;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsBefore(Moment other) => (Tag > other.Tag) | ((Tag == other.Tag) & (Turn < other.Turn));

    public int CompareTo(Moment other)
    {
        if (Tag == other.Tag)
            return Turn.CompareTo(other.Turn);

        return Tag > other.Tag ? -1 : 1;
    }
}
