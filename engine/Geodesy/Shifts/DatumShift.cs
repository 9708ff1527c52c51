using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy.Shifts;

/// <summary>One way from a datum to WGS 84.</summary>
/// <param name="Offset">What is first added to the longitude and the latitude, in degrees.</param>
/// <param name="Helmert">What follows, if anything.</param>
internal sealed record DatumShift(Position Offset, Helmert? Helmert)
{
    private const double MetresPerDegree = 111_700;

    public static DatumShift Nothing { get; } = new(default, null);

    /// <summary>Where it is published for.</summary>
    public Area Area { get; init; } = Area.World;

    /// <summary>As published, in metres. Infinite if it is not.</summary>
    public double Accuracy { get; init; } = double.PositiveInfinity;

    /// <summary>Whether it is for the sea only, though the box around that takes in land.</summary>
    public bool IsOffshore { get; init; }

    public bool IsNothing => Offset == default && Helmert is null;

    /// <summary>Shifts a place in degrees.</summary>
    public Position Apply(Position place)
    {
        var moved = new Position(place.X + Offset.X, place.Y + Offset.Y);
        return Helmert?.Apply(moved) ?? moved;
    }

    /// <summary>How far apart this and another shift put a place. It may be 1% too much, but not too little.</summary>
    public double MetresFrom(DatumShift other, Position place)
    {
        Position mine = Apply(place);
        Position theirs = other.Apply(place);
        double across = (mine.X - theirs.X) * Math.Cos(double.DegreesToRadians(place.Y));
        return MetresPerDegree * double.Hypot(across, mine.Y - theirs.Y);
    }
}
