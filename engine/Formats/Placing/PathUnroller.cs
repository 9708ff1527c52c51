using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Placing;

/// <summary>
/// Writes a projected layer's paths in degrees that can be read in one way only. Its edges have been split, so each
/// goes the short way: longitudes run on across the antimeridian, and a ring that goes round is closed along its pole.
/// </summary>
internal sealed class PathUnroller
{
    /// <summary>
    /// A longitude is a whole number of these steps, so that adding turns and taking them off loses no bit.
    /// </summary>
    private const double StepsPerDegree = 1L << 40;

    private readonly List<StoredBatch> batches;
    private readonly Workers workers;

    /// <summary>By batch and part: whether the inside is to the right, on the ground.</summary>
    private readonly bool[][] runsClockwise;

    /// <summary>Takes the batches while they are still in the plane, where a ring's inside is plain.</summary>
    public PathUnroller(List<StoredBatch> batches, CoordinateSystem system, Workers workers)
    {
        this.batches = batches;
        this.workers = workers;
        bool isMirrored = system.IsMirrored();
        runsClockwise = new bool[batches.Count][];
        workers.For(batches.Count, index => runsClockwise[index] = Windings(batches[index].Load(), isMirrored));
    }

    /// <summary>Unrolls the batches, which are in WGS 84 by now.</summary>
    public void Unroll() =>
        workers.For(batches.Count, index => batches[index].Change(batch => Unroll(batch, runsClockwise[index])));

    private static bool[] Windings(FeatureBatch batch, bool isMirrored)
    {
        bool[] runsClockwise = new bool[batch.Parts.Length];
        for (int part = 0; part < runsClockwise.Length; part++)
            runsClockwise[part] = Globe.RunsClockwise(batch.PositionsOf(part).Span) != isMirrored;
        return runsClockwise;
    }

    private static FeatureBatch Unroll(FeatureBatch batch, bool[] runsClockwise)
    {
        foreach (ref Position place in batch.Positions.AsSpan())
            place = place with { X = Math.Round(place.X * StepsPerDegree) / StepsPerDegree };

        return BatchPaths.Replace(batch, part =>
            Unroll(batch.PositionsOf(part).Span, batch.Parts[part].Kind, runsClockwise[part])
        ) ?? batch;
    }

    private static Position[]? Unroll(ReadOnlySpan<Position> path, PartKind kind, bool runsClockwise)
    {
        if (Box.Of(path).Width <= Globe.HalfTurn)
            return null;
        if (kind == PartKind.Line)
            return UnrolledPath.Of(path, goesShortWay: _ => true).ToPositions();

        var ring = UnrolledPath.Of([.. path, path[0]], goesShortWay: _ => true);
        bool goesEast = ring.Turns > 0;
        return ring.ClosedAtPole(goesEast == runsClockwise ? -Globe.Pole : Globe.Pole).ToPositions();
    }
}
