using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Placing;

/// <summary>Gives a batch's lines and rings other positions, which may be more.</summary>
internal static class BatchPaths
{
    /// <param name="batch">It is left as it is.</param>
    /// <param name="newPath">The new positions of a part that is a line or a ring, or null to keep them.</param>
    /// <returns>Null if no path changes.</returns>
    public static FeatureBatch? Replace(FeatureBatch batch, Func<int, Position[]?> newPath)
    {
        Dictionary<int, Position[]> changed = [];
        int count = batch.Positions.Length;
        for (int part = 0; part < batch.Parts.Length; part++)
        {
            if (batch.Parts[part].Kind == PartKind.Points || newPath(part) is not { } path)
                continue;
            changed[part] = path;
            count += path.Length - batch.PositionsOf(part).Length;
        }

        if (changed.Count == 0)
            return null;

        Position[] positions = FlatArray.Uninitialized<Position>(count);
        var parts = new PartEntry[batch.Parts.Length];
        int end = 0;
        for (int part = 0; part < parts.Length; part++)
        {
            Span<Position> path = changed.GetValueOrDefault(part) ?? batch.PositionsOf(part).Span;
            path.CopyTo(positions.AsSpan(end));
            end += path.Length;
            parts[part] = batch.Parts[part] with { PositionsEnd = end };
        }

        return batch with
        {
            Positions = positions,
            Parts = parts,
        };
    }
}
