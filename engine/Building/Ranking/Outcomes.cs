using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>Whether a vertex is still there, and whether it waits for another to go.</summary>
internal readonly record struct SlotState
{
    // A slot, or a negative number for the two states that have none.
    private readonly int code;

    private SlotState(int code) => this.code = code;

    /// <summary>Still there, and waiting for no other vertex.</summary>
    public static SlotState Idle => new(-1);

    public static SlotState Removed => new(-2);

    public bool IsRemoved => code == Removed.code;

    public bool IsWaiting => code >= 0;

    /// <summary>The slot that it waits for, if it <see cref="IsWaiting"/>.</summary>
    public int Blocker => code;

    public static SlotState WaitingFor(int blocker) => new(blocker);
}

/// <summary>
/// What a round does to each of its slots. A vertex that is still there has a threshold at which it is next due, and
/// one that has been removed has a tag.
/// </summary>
internal readonly struct Outcomes(int count)
{
    // The states lie apart from the thresholds, because the search for a blocker reads them alone.
    private readonly SlotState[] states = FlatArray.Uninitialized<SlotState>(count);
    private readonly double[] thresholds = FlatArray.Uninitialized<double>(count);

    public SlotState StateOf(int slot) => states[slot];

    /// <summary>For a vertex that is still there.</summary>
    public double DueOf(int slot) => thresholds[slot];

    /// <summary>For a vertex that has been removed.</summary>
    public double TagOf(int slot) => thresholds[slot];

    /// <summary>The entries of removed vertices are not the caller's to read or write.</summary>
    public Span<double> DueOf(SlotRange slots) => thresholds.AsSpan(slots.Start, slots.Count);

    public void Reset(int slot, double due)
    {
        states[slot] = SlotState.Idle;
        thresholds[slot] = due;
    }

    public void Wait(int slot, int blocker) => states[slot] = SlotState.WaitingFor(blocker);

    public void StopWaiting(int slot) => states[slot] = SlotState.Idle;

    public void Remove(int slot, double tag)
    {
        states[slot] = SlotState.Removed;
        thresholds[slot] = tag;
    }
}
