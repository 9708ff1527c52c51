using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy.Shifts;

/// <summary>
/// How the layers of a map that are on one datum are shifted, and what is in doubt. Equal vertices always take the
/// same shift. Every vertex lands within a metre of where PROJ puts it, or else a doubt gives the distance.
/// </summary>
/// <remarks>
/// PROJ changes shift abruptly at the edge of each one's box, which tears whatever lies across it. So each region of
/// touching cells takes one shift, and only regions with empty ground between them differ. The exception is a step
/// that is too large to pass over but smaller than the shifts' own errors, which is taken as PROJ takes it.
/// </remarks>
internal sealed class ShiftPlan
{
    /// <summary>In metres: one, less a margin for the vertices between samples.</summary>
    private const double Negligible = 0.9;

    /// <summary>In metres.</summary>
    private const double LargestStep = 5;

    private readonly Dictionary<Cell, ShiftChoice> choices = [];
    private readonly Datum datum;

    public ShiftPlan(Datum datum, Patch[] patches)
    {
        this.datum = datum;
        Dictionary<Cell, int> regions = Cell.Regions(patches.Select(patch => patch.Cell).Distinct());
        foreach (IGrouping<int, Patch> region in patches.GroupBy(patch => regions[patch.Cell]))
            Settle([.. region]);
    }

    /// <summary>The furthest, in metres, that a vertex is from where the shift for its own place puts it.</summary>
    public double DoubtBetweenShifts { get; private set; }

    /// <summary>The furthest, in metres, that a vertex is moved at a place which no shift is published for.</summary>
    public double DoubtBeyondShifts { get; private set; }

    /// <summary>Whether some of the map is left where it was, for want of any shift.</summary>
    public bool LacksShift { get; private set; }

    /// <summary>Whether any vertex moves.</summary>
    public bool Moves => choices.Values.Any(choice => choice.Shifts.Any(shift => !shift.IsNothing));

    /// <summary>Shifts one of the vertices that were surveyed.</summary>
    public Position Apply(Position place) => choices[Cell.Of(place)].At(place)?.Apply(place) ?? place;

    private static DatumShift? Commonest(IEnumerable<Sample> samples) =>
        samples
            .Select(sample => sample.Shift)
            .OfType<DatumShift>()
            .GroupBy(shift => shift)
            .MaxBy(group => group.Count())
            ?.Key;

    /// <summary>The furthest that a shift puts a sample from where PROJ does, or zero if that is negligible.</summary>
    private static double Doubt(DatumShift shift, IEnumerable<Sample> samples) =>
        samples
            .Where(sample => sample.Shift != shift)
            .Select(sample => shift.MetresFrom(sample.Shift ?? DatumShift.Nothing, sample.Place))
            .Where(metres => metres > Negligible)
            .DefaultIfEmpty()
            .Max();

    private void Settle(Patch[] region)
    {
        Sample[] samples = [.. region.SelectMany(patch => patch.Corners)];
        DatumShift? known = Commonest(samples) ?? datum.Borrow(samples[samples.Length / 2].Place);
        LacksShift |= known is null;

        DatumShift shift = known ?? DatumShift.Nothing;
        double between = Doubt(shift, samples.Where(sample => sample.Shift is not null));
        double beyond = Doubt(shift, samples.Where(sample => sample.Shift is null));

        // Two systems change shift at different places, so following each would part the vertices that they share.
        bool isOneSystem = Array.TrueForAll(region, patch => patch.Choice == region[0].Choice);
        if (isOneSystem && Math.Max(between, beyond) is > 0 and <= LargestStep)
        {
            foreach (Patch patch in region)
                choices[patch.Cell] = patch.IsUniform ? ShiftChoice.Always(patch.Corners[0].Shift) : patch.Choice;
            return;
        }

        var everywhere = ShiftChoice.Always(shift);
        foreach (Patch patch in region)
            choices[patch.Cell] = everywhere;
        DoubtBetweenShifts = Math.Max(DoubtBetweenShifts, between);
        DoubtBeyondShifts = Math.Max(DoubtBeyondShifts, beyond);
    }
}
