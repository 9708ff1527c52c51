using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Engine.Building.Merging;

/// <summary>
/// Has lines and faces give way to a crowd in the order of their priorities. Those that have one trade the sizes that
/// they count for. Each place keeps its shelter.
/// </summary>
internal sealed class Precedence
{
    // By feature: what its faces' areas count for, as a factor. Empty if no feature has a priority.
    private readonly double[] factors;
    private readonly double leastShown;

    private Precedence(double[] factors, double leastShown)
    {
        this.factors = factors;
        this.leastShown = leastShown;
    }

    /// <summary>What is too small for the zoom to show takes no part, as it leaves whatever its priority.</summary>
    public static Precedence OfFaces(MapTopology map, MapFeatures features, Crowding crowding)
    {
        if (!crowding.IsSheltered || !features.HavePriorities)
            return new Precedence([], 0);

        double[] areas = new double[features.Count];
        for (int face = Faces.Outside + 1; face < map.Faces.Count; face++)
        {
            foreach (int feature in map.Cover(face))
                areas[feature] = Math.Max(areas[feature], map.Faces.Areas[face]);
        }

        double leastShown = 2 * crowding.Nominal;
        double[] traded = [.. areas];
        Trade(traded, Enumerable.Range(0, areas.Length).Where(feature => areas[feature] > leastShown), features);
        return new Precedence([.. traded.Zip(areas, (got, own) => got == own ? 1 : got / own)], leastShown);
    }

    /// <summary>
    /// Deals out the sizes of some features again, the largest to the greatest priority. Each also grows by the room
    /// that the lesser ones leave it, which tells priorities apart where sizes are alike.
    /// </summary>
    public static void Trade(double[] sizes, IEnumerable<int> among, MapFeatures features)
    {
        int[] byPriority =
        [
            .. from feature in among
            let priority = features.PriorityOf(feature)
            where priority is not null
            orderby priority, sizes[feature]
            select feature,
        ];
        double[] ascending = [.. byPriority.Select(feature => sizes[feature]).Order()];
        int lesser = 0;
        for (int rank = 0; rank < byPriority.Length; rank++)
        {
            if (features.PriorityOf(byPriority[rank]) != features.PriorityOf(byPriority[lesser]))
                lesser = rank;
            sizes[byPriority[rank]] = ascending[rank] * ((double)byPriority.Length / (byPriority.Length - lesser));
        }
    }

    /// <summary>The area that a face counts for in a crowd. That never takes it from a tile that fits.</summary>
    public double AreaOf(double area, int[] cover) =>
        factors.Length == 0 || cover.Length == 0 ? area : Math.Max(area * MostAmong(cover), Math.Min(area, leastShown));

    private double MostAmong(int[] cover) => cover.Max(feature => factors[feature]);
}
