using System.Runtime.InteropServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking.Splitting;

/// <summary>A subpolyline, its farthest vertex's squared distance from the chord, and a cover of its hull.</summary>
internal readonly record struct Measured(Subpolyline Subpolyline, double Offset, Strip Cover);

/// <summary>Plain Douglas-Peucker, which fills a <see cref="SplitTree"/>. Each instance is one thread's task.</summary>
internal sealed class Splitter
{
    private const int ChainsPerBlock = 64;

    // A split whose halves both have this many edges leaves them to other threads.
    private const int ShortestWorthTask = 1 << 11;

    // Hulls cost as much as dozens of scans, so they pay only where splits have been lopsided.
    private const int ShallowestWorthHulls = 32;
    private const int ShortestWorthHulls = 256;

    private readonly SplitTree splits;
    private readonly HullTree hulls;
    private readonly Position[] at;
    private readonly Stack<Branch> toSplit = [];
    private readonly List<Branch> deferred = [];
    private readonly Twins.Candidates candidates;

    // Scratch space for measuring by hulls.
    private readonly List<int> outermost = [];
    private readonly List<Position> outline = [];

    private Splitter(SplitTree splits, HullTree hulls)
    {
        this.splits = splits;
        this.hulls = hulls;
        at = splits.At;
        candidates = new Twins.Candidates(splits);
    }

    /// <summary>Gives each vertex the moment it has if no feature is in any way, and finds the twin chords.</summary>
    public static Twins SplitAll(SplitTree splits, Workers workers)
    {
        var hulls = new HullTree(splits.At);
        List<Twins.Candidates> candidates = [];
        Splitter[] wave = workers.MapBlocks(splits.Task.Chains.Count, ChainsPerBlock, SplitChains);
        while (wave.Length > 0)
        {
            candidates.AddRange(wave.Select(splitter => splitter.candidates));
            Branch[] branches = [.. wave.SelectMany(splitter => splitter.deferred)];
            wave = workers.Map(branches, SplitBranch);
        }

        return new Twins(splits, candidates, workers);

        Splitter SplitChains(int start, int end)
        {
            var splitter = new Splitter(splits, hulls);
            for (int chain = start; chain < end; chain++)
            {
                splitter.OpenChain(chain);
                splitter.SplitDown(workers.Cancel);
            }

            return splitter;
        }

        Splitter SplitBranch(Branch branch)
        {
            var splitter = new Splitter(splits, hulls);
            splitter.toSplit.Push(branch);
            splitter.SplitDown(workers.Cancel);
            return splitter;
        }
    }

    /// <summary>Keeps the pinned vertices, and opens a subpolyline between each two.</summary>
    private void OpenChain(int chain)
    {
        Chains chains = splits.Task.Chains;
        int first = chains.Paths.Starts[chain];
        int last = chains.Paths.Last(chain);
        int lastPinned = first;
        for (int vertex = first; vertex <= last; vertex++)
        {
            if (splits.IsSplit(vertex))
                continue;

            splits.Pin(vertex, chains.Tags[chain]);
            if (vertex > lastPinned)
            {
                Measured whole = Measure(lastPinned, vertex, depth: 0);
                Open(whole, turn: lastPinned, depth: 0, givesWay: false);
            }

            lastPinned = vertex;
        }
    }

    private void SplitDown(CancellationToken cancel)
    {
        while (toSplit.TryPop(out Branch branch))
        {
            cancel.ThrowIfCancellationRequested();
            Split(branch);
        }
    }

    /// <summary>Turns go depth first, so that each is after its parent's and no two are alike.</summary>
    private void Split(Branch branch)
    {
        (int first, int last, int vertex) = splits.SplitBy(branch.Vertex);
        int depth = branch.Depth + 1;
        Measured head = Measure(first, vertex, depth);
        Measured tail = Measure(vertex, last, depth);
        splits.SetHalves(vertex, head.Subpolyline, tail.Subpolyline);

        // A ring's halves are twins. There are too many rings to leave them to one thread.
        bool isRing = at[first] == at[last];
        bool headGivesWay = isRing && Twins.GivesWay(splits, head.Subpolyline, tail.Subpolyline);
        bool tailGivesWay = isRing && !headGivesWay;
        int turn = splits.TurnOf(vertex);
        Open(head, turn + 1, depth, headGivesWay);
        Open(tail, turn + head.Subpolyline.EdgeCount, depth, tailGivesWay);

        if (Math.Min(head.Subpolyline.EdgeCount, tail.Subpolyline.EdgeCount) >= ShortestWorthTask)
        {
            deferred.Add(toSplit.Pop());
            deferred.Add(toSplit.Pop());
        }
    }

    private void Open(in Measured measured, int turn, int depth, bool givesWay)
    {
        // No ring may collapse.
        Subpolyline subpolyline = measured.Subpolyline;
        bool isCondemned = givesWay || at[subpolyline.First] == at[subpolyline.Last];
        if (!isCondemned)
            candidates.Offer(subpolyline);
        if (subpolyline.IsEdge)
            return;

        splits.Add(measured, turn, isCondemned);
        toSplit.Push(new Branch(subpolyline.Farthest, depth));
    }

    private Measured Measure(int first, int last, int depth)
    {
        if (last - first == 1)
            return new Measured(new Subpolyline(first, last, Subpolyline.NoVertex), Offset: 0, Cover: default);

        bool usesHulls = depth >= ShallowestWorthHulls && last - first >= ShortestWorthHulls;
        ReadOnlySpan<Position> path = usesHulls ? Outline(first, last) : at.AsSpan(first..(last + 1));
        RankingTask task = splits.Task;
        int farthest = (first + last) / 2;
        double greatestOffset = 0;
        for (int i = 1; i < path.Length - 1; i++)
        {
            double offset = task.SquaredOffset(path[0], path[i], path[^1]);
            if (offset > greatestOffset)
            {
                farthest = usesHulls ? outermost[i] : first + i;
                greatestOffset = offset;
            }
        }

        return new Measured(new Subpolyline(first, last, farthest), greatestOffset, Strip.WithoutEnds(path));
    }

    /// <summary>
    /// The positions of a subpolyline's ends and its hull. Their vertices are left in the scratch space.
    /// </summary>
    private ReadOnlySpan<Position> Outline(int first, int last)
    {
        outermost.Clear();
        outermost.Add(first);
        hulls.AddOutermost(first + 1, last, outermost);
        outermost.Add(last);

        outline.Clear();
        foreach (int vertex in outermost)
            outline.Add(at[vertex]);
        return CollectionsMarshal.AsSpan(outline);
    }

    /// <summary>A split whose halves are still to be measured.</summary>
    private readonly record struct Branch(int Vertex, int Depth);
}
