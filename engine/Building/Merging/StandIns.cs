using TopoTiles.Engine.Building.Topology;

namespace TopoTiles.Engine.Building.Merging;

/// <summary>
/// A stored face has one cover for as long as it lasts. So a face that outlasts some of its features merges, as they
/// leave, into a stand-in: a face with no arcs of its own, and with the features that are left.
/// </summary>
internal static class StandIns
{
    /// <summary>Returns both with the stand-ins numbered after the faces.</summary>
    public static (MapTopology Map, Merges Merges) Add(MapTopology map, Merges merges, Exits exits)
    {
        if (exits.IsEmpty)
            return (map, merges);

        List<int> coverOf = [.. map.CoverOf];
        List<int> into = [.. merges.Into];
        List<double> tags = [.. merges.Tags];
        for (int face = 0; face < coverOf.Count; face++)
        {
            int[] cover = map.Covers[coverOf[face]];
            double exit = cover.Select(exits.TagOf).Append(double.PositiveInfinity).Min();
            if (exit >= tags[face])
                continue;

            int standIn = coverOf.Count;
            coverOf.Add(exits.CoverAt(exit, coverOf[face], map.Covers));
            into.Add(into[face] == face ? standIn : into[face]);
            tags.Add(tags[face]);
            into[face] = standIn;
            tags[face] = exit;
        }

        // A survivor's tag is never the lower.
        for (int face = 0; face < into.Count; face++)
        {
            while (tags[into[face]] < tags[face])
                into[face] = into[into[face]];
        }

        return (map with { CoverOf = [.. coverOf] }, merges with { Into = [.. into], Tags = [.. tags] });
    }
}
