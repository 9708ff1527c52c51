using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking.Splitting;

/// <summary>
/// Every subpolyline that Douglas-Peucker meets, under the vertex at which it is split. Each vertex that is not pinned
/// splits exactly one. What is searched by place is kept by slot, which is a vertex's index in <see cref="Places"/>.
/// </summary>
internal sealed class SplitTree
{
    private const int LeafSize = 16;
    private const int VerticesPerBlock = 1 << 14;

    private readonly bool[]? wanted;
    private readonly Split[] splits;
    private readonly int[] slots;

    /// <summary>Makes room, for <see cref="Splitter"/> to fill.</summary>
    /// <param name="task">What to rank.</param>
    /// <param name="wanted">By vertex, if there are quotas: whether it is to stay for ever.</param>
    /// <param name="workers">The threads.</param>
    public SplitTree(RankingTask task, bool[]? wanted, Workers workers)
    {
        int count = task.Chains.Paths.VertexCount;
        this.wanted = wanted;
        Task = task;
        At = task.Chains.Paths.Positions;
        Places = PointTree.Numbering(At[..count], LeafSize, workers);
        Moments = FlatArray.Uninitialized<Moment>(count);
        Deadlines = FlatArray.Uninitialized<Moment>(count);
        Covers = FlatArray.Uninitialized<Strip>(count);
        splits = FlatArray.Uninitialized<Split>(count);
        slots = FlatArray.Uninitialized<int>(count);
        workers.ForBlocks(count, VerticesPerBlock, FillSlots);

        void FillSlots(int start, int end)
        {
            for (int slot = start; slot < end; slot++)
                slots[VertexIn(slot)] = slot;
        }
    }

    public RankingTask Task { get; }

    /// <summary>By vertex.</summary>
    public Position[] At { get; }

    public PointTree Places { get; }

    /// <summary>By vertex: when it joins the map.</summary>
    public Moment[] Moments { get; }

    /// <summary>
    /// By slot: from this moment on, the chord is known not to stand, so features that come later do not matter to it.
    /// A pinned vertex has no chord, and its deadline is the start.
    /// </summary>
    public Moment[] Deadlines { get; }

    /// <summary>By slot: what holds all the features that can be on the wrong side of the chord.</summary>
    public Strip[] Covers { get; }

    public int VertexIn(int slot) => Places.Ids![slot];

    public bool IsSplit(int vertex) => Task.Chains.Roles[vertex] != Role.Pinned;

    public int TurnOf(int vertex) => IsSplit(vertex) ? splits[vertex].Turn : Moment.ArrivalTurn;

    /// <summary>Whether a vertex joins the map in a turn that is not its own.</summary>
    public bool IsCorrection(int vertex) => Moments[vertex].Turn != TurnOf(vertex);

    public Subpolyline SplitBy(int vertex) => new(splits[vertex].First, splits[vertex].Last, vertex);

    public Subpolyline HeadOf(int vertex) => new(splits[vertex].First, vertex, splits[vertex].FarthestOfHead);

    public Subpolyline TailOf(int vertex) => new(vertex, splits[vertex].Last, splits[vertex].FarthestOfTail);

    /// <summary>When both its ends are on the map.</summary>
    public Moment OpeningOf(Subpolyline subpolyline) =>
        Moment.Later(Moments[subpolyline.First], Moments[subpolyline.Last]);

    /// <summary>When a vertex must join the map, by its offset or by its deadline, as things stand.</summary>
    public Moment DueOf(int vertex) => DueOf(vertex, Deadlines[slots[vertex]]);

    public void Pin(int vertex, double tag)
    {
        Moments[vertex] = Moment.OfArrival(tag);
        Deadlines[slots[vertex]] = Moment.Start;
    }

    /// <summary>
    /// Adds a subpolyline whose ends have their moments. A condemned one is split as soon as it opens.
    /// </summary>
    public void Add(in Measured measured, int turn, bool isCondemned)
    {
        (int first, int last, int vertex) = measured.Subpolyline;
        bool isWanted = wanted is not null && wanted[vertex];
        double ownTag = isWanted ? double.PositiveInfinity : Task.Crowding.OfVertex(measured.Offset, At[vertex]);
        splits[vertex] = new Split(first, last, turn, ownTag);
        Moments[vertex] = DueOf(vertex, isCondemned ? Moment.Start : Moment.Never);

        int slot = slots[vertex];
        Deadlines[slot] = isCondemned ? Moment.Start : Moments[vertex];
        Covers[slot] = measured.Cover;
    }

    public void SetHalves(int vertex, Subpolyline head, Subpolyline tail)
    {
        splits[vertex].FarthestOfHead = head.Farthest;
        splits[vertex].FarthestOfTail = tail.Farthest;
    }

    /// <summary>Brings a vertex's deadline forward to a moment, unless it is earlier already.</summary>
    public void Hasten(int vertex, Moment moment)
    {
        ref Moment deadline = ref Deadlines[slots[vertex]];
        deadline = Moment.Earlier(deadline, moment);
    }

    private Moment DueOf(int vertex, Moment deadline)
    {
        Moment opening = OpeningOf(SplitBy(vertex));
        var byOffset = new Moment(Math.Min(splits[vertex].OwnTag, opening.Tag), splits[vertex].Turn);
        return Moment.Later(opening, Moment.Earlier(byOffset, deadline));
    }

    private record struct Split(int First, int Last, int Turn, double OwnTag)
    {
        public int FarthestOfHead { get; set; }

        public int FarthestOfTail { get; set; }
    }
}
