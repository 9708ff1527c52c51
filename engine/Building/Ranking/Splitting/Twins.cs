using System.Runtime.InteropServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking.Splitting;

/// <summary>
/// The subpolylines that have the same chord as another. No feature need lie between them, yet no two chords may fall
/// on each other: when two stand at once, the one that is farther from the chord is split.
/// </summary>
internal sealed class Twins
{
    // Chords are matched in this many lots, by their hash.
    private const int Lots = 16;

    private readonly SplitTree splits;
    private readonly HashSet<Subpolyline> all;

    // The last subpolyline to have won each chord. It may have been split since.
    private readonly Dictionary<Chord, Subpolyline> holders = [];

    public Twins(SplitTree splits, List<Candidates> candidates, Workers workers)
    {
        this.splits = splits;
        var found = new List<Subpolyline>[Lots];
        workers.For(
            Lots,
            () => new Dictionary<Chord, Subpolyline>(),
            (lot, seen) => found[lot] = Match(candidates, lot, seen)
        );
        all = [.. found.SelectMany(twins => twins)];
    }

    public IEnumerable<Subpolyline> All => all;

    /// <summary>
    /// Whether it is the first of two twins that is to be split. Of two as far, the later in the array is.
    /// </summary>
    public static bool GivesWay(SplitTree splits, Subpolyline one, Subpolyline other)
    {
        double offset = OffsetOf(splits, one);
        double otherOffset = OffsetOf(splits, other);
        return offset != otherOffset ? offset > otherOffset : one.First > other.First;
    }

    public bool Has(Subpolyline subpolyline) => MayBeTwin(splits, subpolyline) && all.Contains(subpolyline);

    /// <summary>
    /// Has a twin that opens now claim its chord, and returns the twin that must give way, if any. Claims must come in
    /// the order of their moments.
    /// </summary>
    public Subpolyline? Claim(Subpolyline opened, Moment now)
    {
        Chord chord = Chord.Of(splits.At, opened);
        ref Subpolyline holder = ref CollectionsMarshal.GetValueRefOrAddDefault(holders, chord, out bool wasClaimed);
        Subpolyline twin = holder;
        bool twinStands = wasClaimed && (twin.IsEdge || !splits.Moments[twin.Farthest].IsBefore(now));
        if (twinStands && GivesWay(splits, opened, twin))
            return opened;

        holder = opened;
        return twinStands ? twin : null;
    }

    /// <summary>An edge cannot be split, so it counts as nearer than any other.</summary>
    private static double OffsetOf(SplitTree splits, Subpolyline subpolyline)
    {
        Position[] at = splits.At;
        (int first, int last, int farthest) = subpolyline;
        return subpolyline.IsEdge ? -1 : splits.Task.SquaredOffset(at[first], at[farthest], at[last]);
    }

    /// <summary>Paths do not meet at free vertices.</summary>
    private static bool MayBeTwin(SplitTree splits, Subpolyline subpolyline)
    {
        Role[] roles = splits.Task.Chains.Roles;
        return roles[subpolyline.First] != Role.Free || roles[subpolyline.Last] != Role.Free;
    }

    private List<Subpolyline> Match(List<Candidates> candidates, int lot, Dictionary<Chord, Subpolyline> seen)
    {
        List<Subpolyline> twins = [];
        seen.Clear();
        foreach (Candidates some in candidates)
        {
            foreach (Subpolyline subpolyline in some.In(lot))
            {
                Chord chord = Chord.Of(splits.At, subpolyline);
                if (seen.TryAdd(chord, subpolyline))
                    continue;

                twins.Add(seen[chord]);
                twins.Add(subpolyline);
            }
        }

        return twins;
    }

    /// <summary>The subpolylines that one thread has found and that may be twins.</summary>
    internal sealed class Candidates(SplitTree splits)
    {
        private readonly List<Subpolyline>?[] lots = new List<Subpolyline>?[Lots];

        public void Offer(Subpolyline subpolyline)
        {
            if (!MayBeTwin(splits, subpolyline))
                return;

            uint lot = (uint)Chord.Of(splits.At, subpolyline).GetHashCode() % Lots;
            List<Subpolyline> members = lots[lot] ??= [];
            members.Add(subpolyline);
        }

        public ReadOnlySpan<Subpolyline> In(int lot) => CollectionsMarshal.AsSpan(lots[lot]);
    }

    /// <summary>Two ends in a fixed order, so that a chord equals its reverse.</summary>
    private readonly record struct Chord(Position Low, Position High)
    {
        public static Chord Of(Position[] at, Subpolyline subpolyline)
        {
            Position a = at[subpolyline.First];
            Position b = at[subpolyline.Last];
            bool aIsLow = a.X < b.X || (a.X == b.X && a.Y < b.Y);
            return aIsLow ? new Chord(a, b) : new Chord(b, a);
        }
    }
}
