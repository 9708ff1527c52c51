using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy.Shifts;

/// <summary>A shift that a system may take.</summary>
/// <param name="Shift">Null for PROJ's last resort, which is to leave the coordinates as they are.</param>
/// <param name="Reach">Where it applies, in the system's own x and y. Null for everywhere.</param>
internal sealed record Candidate(DatumShift? Shift, Box? Reach);

/// <summary>Tells which shift PROJ gives each place in one coordinate system, when it has no grids.</summary>
/// <param name="system">The code of the listed system whose choice this is, if any.</param>
/// <param name="candidates">In PROJ's order. There is at least one.</param>
/// <param name="toSystem">The way from degrees to the x and y that reaches are given in.</param>
internal sealed class ShiftChoice(int? system, Candidate[] candidates, Func<Position, Position> toSystem)
{
    public static ShiftChoice None { get; } = Always(null);

    public int? System => system;

    /// <summary>The shift that it gives every place, if there is such a one.</summary>
    public DatumShift? Only => candidates is [var only] ? only.Shift : null;

    public IEnumerable<DatumShift> Shifts => candidates.Select(candidate => candidate.Shift).OfType<DatumShift>();

    public static ShiftChoice Always(DatumShift? shift) => new(null, [new(shift, null)], place => place);

    /// <summary>
    /// The most accurate shift that reaches a place in degrees, or null where none is known to hold.
    /// Of two that are as accurate, the later wins if it lies well inside the other. One for the sea displaces none.
    /// </summary>
    public DatumShift? At(Position place)
    {
        if (candidates is [var only])
            return only.Shift;

        Position own = toSystem(place);
        Candidate? best = null;
        foreach (Candidate candidate in candidates)
        {
            if (candidate.Reach is { } reach && !reach.Contains(own))
                continue;
            if (best is null || Displaces(candidate, best))
                best = candidate;
        }

        return (best ?? candidates[0]).Shift;
    }

    private static bool Displaces(Candidate later, Candidate earlier)
    {
        if (later.Shift is not { IsOffshore: false } shift)
            return false;
        double toBeat = earlier.Shift?.Accuracy ?? double.PositiveInfinity;
        if (shift.Accuracy == toBeat)
            return IsWellInside(later.Reach, earlier.Reach);
        return shift.Accuracy < toBeat && double.IsFinite(toBeat);
    }

    private static bool IsWellInside(Box? inner, Box? outer)
    {
        if (inner is not { } small)
            return false;
        if (outer is not { } large)
            return true;
        return small.MinX > large.MinX && small.MinY > large.MinY && small.MaxX < large.MaxX && small.MaxY < large.MaxY;
    }
}
