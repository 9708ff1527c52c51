using TopoTiles.Engine.Building.Ranking;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Tests.Oracles;

/// <summary>
/// Consistent Douglas-Peucker as Saalfeld tells it: one step at a time from the coarsest map, and after each, every
/// chord that is unsound is split, until none is.
/// </summary>
internal sealed class NaiveRefinement
{
    private const int Arrival = -1;

    private readonly RankingTask task;
    private readonly HashSet<int> wanted;
    private readonly Position[] at;
    private readonly List<Position> features = [];

    // All that have stood during this step, even if it has split them since.
    private readonly List<Piece> pieces = [];

    public NaiveRefinement(RankingTask task, HashSet<int>? wanted = null)
    {
        this.task = task;
        this.wanted = wanted ?? [];
        at = task.Chains.Paths.Positions;
        Tags = new double[task.Chains.Paths.VertexCount];

        IEnumerable<double> pointTags = task.Points.SelectMany(set => Enumerable.Range(0, set.Count).Select(set.TagOf));
        List<Step> arrivals = [.. task.Chains.Tags.Concat(pointTags).Distinct().Select(tag => new Step(tag, Arrival))];
        while (true)
        {
            pieces.RemoveAll(piece => piece.IsSplit);
            Step? now = arrivals
                .Concat(pieces.Where(piece => !piece.IsEdge).Select(piece => piece.Due))
                .OrderByDescending(step => step.Tag)
                .ThenBy(step => step.Turn)
                .FirstOrDefault();
            if (now is null)
                return;

            if (arrivals.Remove(now))
                Arrive(now.Tag);
            SplitUntilSound(now);
        }
    }

    public double[] Tags { get; }

    /// <summary>The vertices that each step adds by splitting, with parents before their children.</summary>
    public List<int[]> Steps { get; } = [];

    private void Arrive(double tag)
    {
        foreach (PointSet set in task.Points)
            features.AddRange(set.Tree.Positions.Take(set.Count).Where((_, point) => set.TagOf(point) == tag));

        Paths paths = task.Chains.Paths;
        foreach (int chain in Enumerable.Range(0, paths.Count).Where(chain => task.Chains.Tags[chain] == tag))
        {
            IEnumerable<int> vertices = Enumerable.Range(paths.Starts[chain], paths.Length(chain));
            int[] pinned = [.. vertices.Where(vertex => task.Chains.Roles[vertex] == Role.Pinned)];
            foreach (int vertex in pinned)
                Keep(vertex, tag);
            foreach ((int first, int last) in pinned.Zip(pinned.Skip(1)))
                Open(first, last, tag, turn: first);
        }
    }

    private void SplitUntilSound(Step now)
    {
        List<Piece> split = [];
        while (pieces.Find(piece => !piece.IsEdge && !piece.IsSplit && MustSplit(piece, now)) is { } whole)
        {
            whole.IsSplit = true;
            split.Add(whole);
            Keep(whole.Farthest, now.Tag);
            Open(whole.First, whole.Farthest, now.Tag, whole.Due.Turn + 1);
            Open(whole.Farthest, whole.Last, now.Tag, whole.Due.Turn + whole.Farthest - whole.First);
        }

        if (split.Count > 0)
            Steps.Add([.. split.OrderBy(piece => piece.Due.Turn).Select(piece => piece.Farthest)]);
    }

    private void Keep(int vertex, double tag)
    {
        Tags[vertex] = tag;
        features.Add(at[vertex]);
    }

    private void Open(int first, int last, double cap, int turn)
    {
        int farthest = (first + last) / 2;
        double offset = last - first == 1 ? -1 : 0;
        for (int vertex = first + 1; vertex < last; vertex++)
        {
            double own = task.SquaredOffset(at[first], at[vertex], at[last]);
            if (own <= offset)
                continue;

            farthest = vertex;
            offset = own;
        }

        double tag = wanted.Contains(farthest) ? cap : Math.Min(cap, task.Crowding.OfVertex(offset, at[farthest]));
        var opened = new Piece(first, last, farthest, offset, new Step(tag, turn));
        foreach (Piece twin in pieces.Where(other => HaveOneChord(other, opened)))
        {
            Piece farther = new[] { twin, opened }.MaxBy(piece => (piece.Offset, piece.First))!;
            farther.GivesWay = true;
        }

        pieces.Add(opened);
    }

    private bool HaveOneChord(Piece a, Piece b) =>
        (at[a.First] == at[b.First] && at[a.Last] == at[b.Last])
        || (at[a.First] == at[b.Last] && at[a.Last] == at[b.First]);

    private bool MustSplit(Piece piece, Step now)
    {
        bool isDue = piece.Due.Tag == now.Tag && piece.Due.Turn <= now.Turn;
        if (isDue || piece.GivesWay || at[piece.First] == at[piece.Last])
            return true;

        for (; piece.FeaturesCleared < features.Count; piece.FeaturesCleared++)
        {
            if (Encloses(at[piece.First..(piece.Last + 1)], features[piece.FeaturesCleared]))
                return true;
        }

        return false;
    }

    private static bool Encloses(Position[] ring, Position p)
    {
        if (p == ring[0] || p == ring[^1] || !Box.Of(ring).Contains(p))
            return false;

        bool isOnRing = Exact.Edges([.. ring, ring[0]]).Any(edge => Exact.On(p, edge.A, edge.B));
        return isOnRing || Exact.Winding(ring, p) != 0;
    }

    /// <summary>Ties go by turns, which number each line's splits depth first.</summary>
    private sealed record Step(double Tag, int Turn);

    private sealed record Piece(int First, int Last, int Farthest, double Offset, Step Due)
    {
        public bool IsEdge => Last - First == 1;

        public bool IsSplit { get; set; }

        public bool GivesWay { get; set; }

        public int FeaturesCleared { get; set; }
    }
}
