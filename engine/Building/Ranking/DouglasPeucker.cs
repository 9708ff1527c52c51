using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// Consistent Douglas-Peucker. It refines the whole map from the coarsest threshold down. After each step it makes
/// Saalfeld's correction: a subpolyline is split, at the same threshold, while any feature lies between it and its
/// chord. So the map is sound at every threshold. Features are the points and the vertices kept so far.
/// </summary>
/// <remarks>
/// The test is da Silva and Wu's, of each subpolyline alone. A feature's crossings are found once, and a split only
/// narrows its range in that array. We count them with their signs, because parity misses a line that winds twice
/// around a feature.
/// </remarks>
internal sealed class DouglasPeucker
{
    // Under this many edges, counting a feature's crossings again is cheaper than keeping them.
    private const int ShortestWorthArray = 64;

    private readonly RankingTask task;
    private readonly Position[] at;
    private readonly HullTree hulls;
    private readonly CrossingFinder finder;

    // By vertex, if there are quotas: whether it is to stay for ever.
    private readonly bool[]? wanted;

    // The current subpolylines, and the boxes of those that still watch for features, each under its first vertex.
    private readonly Subpolyline?[] current;
    private readonly BoxTree watchers;
    private readonly Dictionary<Chord, Subpolyline> byChord = [];

    // Both may still hold subpolylines that a correction has split.
    private readonly PriorityQueue<Subpolyline, Descending> byOffset = new();
    private readonly Stack<Subpolyline> toSplit = [];

    private readonly BoxTree kept;
    private readonly double[] tags;
    private readonly List<int> inserted = [];
    private readonly HashSet<int> corrections = [];

    // Scratch space for measuring a subpolyline.
    private readonly List<int> outermost = [];
    private readonly List<Position> hull = [];

    private double now = double.PositiveInfinity;

    private DouglasPeucker(RankingTask task, bool[]? wanted, Workers workers)
    {
        int count = task.Chains.Paths.VertexCount;
        this.task = task;
        this.wanted = wanted;
        at = task.Chains.Paths.Positions;
        hulls = new HullTree(at);
        finder = new CrossingFinder(task.Chains.Paths);
        tags = new double[count];
        current = new Subpolyline?[count];
        watchers = new BoxTree(count, vertex => at[vertex], _ => Box.Empty, workers);
        kept = new BoxTree(count, vertex => at[vertex], _ => Box.Empty, workers);
    }

    public static Ranks Rank(RankingTask task, Workers workers)
    {
        Ranks ranks = new DouglasPeucker(task, wanted: null, workers).Refine(workers.Cancel);
        if (task.Quotas is null)
            return ranks;

        // A second run keeps the wanted vertices for ever, with what they make necessary.
        bool[] wanted = WithinQuotas(task.Chains.Paths, task.Quotas, ranks);
        return new DouglasPeucker(task, wanted, workers).Refine(workers.Cancel);
    }

    /// <summary>Each chain wants the vertices that it gains first, which are those that it loses last.</summary>
    private static bool[] WithinQuotas(Paths chains, int[] quotas, Ranks ranks)
    {
        bool[] wanted = new bool[chains.VertexCount];
        int[] verticesLeft = [.. Enumerable.Range(0, chains.Count).Select(chains.Length)];
        foreach (int vertex in ranks.Order.Span)
        {
            int chain = chains.PathOf(vertex);
            wanted[vertex] = verticesLeft[chain] <= quotas[chain];
            verticesLeft[chain]--;
        }

        return wanted;
    }

    private Ranks Refine(CancellationToken cancel)
    {
        PriorityQueue<Arrival, Descending> arrivals = Arrivals();
        while (arrivals.Count + byOffset.Count > 0)
        {
            cancel.ThrowIfCancellationRequested();
            bool canArrive = arrivals.TryPeek(out _, out Descending arrival);
            bool canSplit = byOffset.TryPeek(out _, out Descending split);
            if (canArrive && (!canSplit || arrival.Threshold >= split.Threshold))
            {
                now = arrival.Threshold;
                Add(arrivals.Dequeue());
            }
            else
            {
                now = Math.Min(now, split.Threshold);
                toSplit.Push(byOffset.Dequeue());
            }

            SplitUntilConsistent();
        }

        inserted.Reverse();
        int[] order = [.. inserted.Where(vertex => double.IsFinite(tags[vertex]))];
        return new Ranks(tags, order, corrections);
    }

    /// <summary>Points without tags are not among them, since they are there from the start.</summary>
    private PriorityQueue<Arrival, Descending> Arrivals()
    {
        PriorityQueue<Arrival, Descending> arrivals = new();
        for (int chain = 0; chain < task.Chains.Count; chain++)
            arrivals.Enqueue(Arrival.OfChain(chain), new Descending(task.Chains.Tags[chain]));

        foreach (PointSet points in task.Points.Where(points => points.Tags is not null))
        {
            for (int point = 0; point < points.Count; point++)
                arrivals.Enqueue(Arrival.OfPoint(points, point), new Descending(points.TagOf(point)));
        }

        return arrivals;
    }

    /// <summary>Every split of a step but the first is a correction.</summary>
    private void SplitUntilConsistent()
    {
        bool isCorrection = false;
        while (toSplit.TryPop(out Subpolyline? subpolyline))
        {
            if (current[subpolyline.First] != subpolyline)
                continue;
            if (isCorrection)
                corrections.Add(subpolyline.Farthest);

            Split(subpolyline);
            isCorrection = true;
        }
    }

    private void Add(Arrival arrival)
    {
        if (arrival.Points is { } points)
            AddFeature(points.Tree.Positions[arrival.Index]);
        else
            AddChain(arrival.Index);
    }

    /// <summary>Keeps the pinned vertices, and opens a subpolyline between each two.</summary>
    private void AddChain(int chain)
    {
        int first = task.Chains.Paths.Starts[chain];
        int last = task.Chains.Paths.Last(chain);
        int lastPinned = first;
        for (int vertex = first; vertex <= last; vertex++)
        {
            if (task.Chains.Roles[vertex] != Role.Pinned)
                continue;

            Keep(vertex);
            if (vertex > lastPinned)
                WatchSurroundings(Open(lastPinned, vertex));
            lastPinned = vertex;
        }
    }

    private void WatchSurroundings(Subpolyline subpolyline)
    {
        if (subpolyline.IsEdge)
            return;

        foreach (int vertex in kept.Meeting(in subpolyline.Cover))
        {
            Watch(subpolyline, new NearFeature(at[vertex]));
            if (!subpolyline.IsWatching)
                return;
        }

        foreach (PointSet points in task.Points)
        {
            foreach (int point in points.Tree.In(in subpolyline.Cover))
            {
                if (points.TagOf(point) < now)
                    continue;

                Watch(subpolyline, new NearFeature(points.Tree.Positions[point]));
                if (!subpolyline.IsWatching)
                    return;
            }
        }
    }

    private void Keep(int vertex)
    {
        tags[vertex] = now;
        kept.Set(vertex, Box.Of(at[vertex], at[vertex]));
        AddFeature(at[vertex]);
    }

    private void AddFeature(Position position)
    {
        var spot = new Strip(Box.Of(position, position));
        foreach (int first in watchers.Meeting(in spot))
        {
            if (current[first] is { } subpolyline)
                Watch(subpolyline, new NearFeature(position));
        }
    }

    private void Split(Subpolyline whole)
    {
        inserted.Add(whole.Farthest);
        Close(whole);
        Keep(whole.Farthest);
        Subpolyline head = Open(whole.First, whole.Farthest);
        Subpolyline tail = Open(whole.Farthest, whole.Last);
        if (whole.HasForgotten)
        {
            WatchSurroundings(head);
            WatchSurroundings(tail);
            return;
        }

        // Each half's hull is inside the whole's, so it has only the whole's features to watch, and the far end.
        Watch(head, new NearFeature(at[whole.Last]));
        Watch(tail, new NearFeature(at[whole.First]));
        foreach (NearFeature feature in whole.HandDownFeatures())
        {
            (NearFeature ofHead, NearFeature ofTail) = feature.SplitAt(whole.Farthest);
            Watch(head, ofHead);
            Watch(tail, ofTail);
        }
    }

    private Subpolyline Open(int first, int last)
    {
        Subpolyline opened = Measure(first, last);
        if (opened.IsEdge)
        {
            current[first] = null;
            watchers.Set(first, Box.Empty);
        }
        else
        {
            current[first] = opened;
            watchers.Set(first, opened.Cover.Box);
            bool isWanted = wanted is not null && wanted[opened.Farthest];
            byOffset.Enqueue(
                opened,
                new Descending(
                    isWanted ? double.PositiveInfinity : task.Crowding.OfVertex(opened.Offset, at[opened.Farthest])
                )
            );
        }

        // No ring may collapse, and no two chords may fall on each other.
        if (at[first] == at[last])
            Condemn(opened);
        else
            ClaimChord(opened);
        return opened;
    }

    private void Close(Subpolyline subpolyline)
    {
        current[subpolyline.First] = null;
        if (ChordOf(subpolyline) is { } chord && byChord.GetValueOrDefault(chord) == subpolyline)
            byChord.Remove(chord);
    }

    private Subpolyline Measure(int first, int last)
    {
        outermost.Clear();
        hulls.AddOutermost(first + 1, last, outermost);

        int farthest = (first + last) / 2;
        double greatestOffset = 0;
        hull.Clear();
        hull.Add(at[first]);
        foreach (int vertex in outermost)
        {
            hull.Add(at[vertex]);
            double offset = task.SquaredOffset(at[first], at[vertex], at[last]);
            if (offset > greatestOffset)
            {
                farthest = vertex;
                greatestOffset = offset;
            }
        }

        hull.Add(at[last]);
        var cover = Strip.WithoutEnds(CollectionsMarshal.AsSpan(hull));
        return new Subpolyline(first, last, farthest, greatestOffset, cover);
    }

    /// <summary>Of two subpolylines with one chord, the one that is farther from it is condemned.</summary>
    private void ClaimChord(Subpolyline opened)
    {
        if (ChordOf(opened) is not { } chord)
            return;

        bool isFirst = byChord.TryAdd(chord, opened);
        if (isFirst)
            return;

        Subpolyline twin = byChord[chord];
        bool twinGivesWay = opened.IsEdge || (!twin.IsEdge && twin.Offset > opened.Offset);
        if (twinGivesWay)
            byChord[chord] = opened;
        Condemn(twinGivesWay ? twin : opened);
    }

    /// <summary>Null if no other subpolyline can have the same chord.</summary>
    private Chord? ChordOf(Subpolyline subpolyline)
    {
        Role[] roles = task.Chains.Roles;
        if (roles[subpolyline.First] == Role.Free && roles[subpolyline.Last] == Role.Free)
            return null;

        return Chord.Between(at[subpolyline.First], at[subpolyline.Last]);
    }

    /// <summary>
    /// Has a subpolyline keep a feature that is near it, and condemns it if the feature is on the wrong side of its
    /// chord.
    /// </summary>
    private void Watch(Subpolyline subpolyline, NearFeature feature)
    {
        if (!subpolyline.IsWatching || !subpolyline.Cover.MayHold(feature.At))
            return;
        if (feature.At == at[subpolyline.First] || feature.At == at[subpolyline.Last])
            return;

        if (!subpolyline.IsCondemned)
        {
            ReadOnlySpan<Crossing> crossings = CrossingsOf(feature, subpolyline);
            if (ChangesSide(feature.At, subpolyline, crossings))
                Condemn(subpolyline);

            bool isWorthArray = !subpolyline.HasForgotten && subpolyline.EdgeCount >= ShortestWorthArray;
            if (feature.Crossings is null && isWorthArray)
                feature = feature.Keeping(crossings);
        }

        subpolyline.Remember(feature);
        if (!subpolyline.IsWatching)
            watchers.Set(subpolyline.First, Box.Empty);
    }

    private ReadOnlySpan<Crossing> CrossingsOf(in NearFeature feature, Subpolyline subpolyline) =>
        feature.Crossings is null ? finder.Find(subpolyline.First, subpolyline.Last, feature.At) : feature.OwnCrossings;

    /// <summary>Whether <paramref name="p"/> is between a subpolyline and its chord, or on either.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ChangesSide(Position p, Subpolyline subpolyline, ReadOnlySpan<Crossing> crossings)
    {
        Position a = at[subpolyline.First];
        Position b = at[subpolyline.Last];
        int winding = crossings[^1].Winding - crossings[0].Winding;
        int touches = crossings[^1].Touches - crossings[0].Touches;
        return winding != Ray.Crossing(a, b, p) || touches > 0 || Orientation.OnSegment(p, a, b);
    }

    private void Condemn(Subpolyline subpolyline)
    {
        if (subpolyline.IsEdge)
            return;

        subpolyline.IsCondemned = true;
        toSplit.Push(subpolyline);
    }

    /// <summary>A chain or a point, which joins the map when the threshold comes down to its tag.</summary>
    private readonly record struct Arrival(PointSet? Points, int Index)
    {
        public static Arrival OfChain(int chain) => new(null, chain);

        public static Arrival OfPoint(PointSet points, int point) => new(points, point);
    }

    /// <summary>A priority that puts the highest threshold first.</summary>
    private readonly record struct Descending(double Threshold) : IComparable<Descending>
    {
        public int CompareTo(Descending other) => other.Threshold.CompareTo(Threshold);
    }

    /// <summary>Two ends in a fixed order, so that a chord equals its reverse.</summary>
    private readonly record struct Chord(Position Low, Position High)
    {
        public static Chord Between(Position a, Position b)
        {
            bool aIsLow = a.X < b.X || (a.X == b.X && a.Y < b.Y);
            return aIsLow ? new Chord(a, b) : new Chord(b, a);
        }
    }
}
