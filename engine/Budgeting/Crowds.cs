using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Budgeting;

/// <summary>Groups the full tiles of a zoom. Tiles that touch give way together, so that no tile's edge shows in a crowd.</summary>
internal static class Crowds
{
    /// <summary>The connected groups of <paramref name="tiles"/>.</summary>
    public static IEnumerable<TileId[]> Among(TileId[] tiles)
    {
        HashSet<TileId> left = [.. tiles];
        foreach (TileId seed in tiles)
        {
            if (!left.Remove(seed))
                continue;

            List<TileId> crowd = [seed];
            for (int next = 0; next < crowd.Count; next++)
                crowd.AddRange(crowd[next].Neighbourhood().Where(left.Remove));
            yield return [.. crowd];
        }
    }
}
