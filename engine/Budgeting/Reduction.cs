using TopoTiles.Engine.Building.Cells;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Budgeting;

/// <summary>
/// Takes the leaves up to the top cell, zoom by zoom. The cells of a zoom are fitted to the budget, and then four at a
/// time become a cell of the next. The budget is what bounds a cell's survivors, so no cell is large.
/// </summary>
internal sealed class Reduction(TilingOptions options, CellBuilder builder, ZoomBudget budget, Workers workers)
{
    private const int MostChildrenOfTop = 4;

    private readonly Ladder ladder = new(options.Tolerance);

    /// <summary>The tiles that are thought to fit, but should be weighed again as they are served.</summary>
    public List<TileId> Doubtful { get; } = [];

    /// <summary>The zooms with a tile that cannot be made to fit.</summary>
    public SortedSet<int> OverBudget { get; } = [];

    /// <summary>The leaves are used up. Progress goes from 0 to 1.</summary>
    public CellTree Run(IEnumerable<Survivors> leaves, Action<double> progress)
    {
        ILookup<int, Survivors> leavesByZoom = leaves.ToLookup(leaf => leaf.Id.Z);
        int deepest = leavesByZoom.Max(ofZoom => ofZoom.Key);
        int coarsest = leavesByZoom.Min(ofZoom => ofZoom.Key);
        Survivors[] parents = [];
        for (int zoom = deepest; ; zoom--)
        {
            (Survivors[] cells, long bytes) = Fit(
                zoom,
                [.. parents.Concat(leavesByZoom[zoom]).OrderBy(cell => cell.Id)]
            );

            // Once the whole map fits one tile, no coarser zoom can be over the budget.
            bool isSmall = zoom <= coarsest && cells.Length <= MostChildrenOfTop && bytes <= options.MaxTileBytes;
            if (isSmall || zoom == 0)
                return builder.Top(cells, workers);

            Survivors[][] families = [.. cells.GroupBy(cell => cell.Id.Parent()).Select(family => family.ToArray())];
            parents = workers.MapLargestFirst(
                families,
                family => family.Sum(child => (long)child.Content.Length),
                builder.Parent
            );
            progress(1 - Math.Pow(0.5, deepest - zoom + 1));
        }
    }

    /// <summary>Everything shows from the last zoom on, so there the budget has no say.</summary>
    private (Survivors[] Cells, long Bytes) Fit(int zoom, Survivors[] cells)
    {
        if (zoom >= (options.MaxZoom ?? Ladder.DeepestZoom))
            return (cells, long.MaxValue);

        FittedZoom fitted = budget.Fit(cells, ladder.At(zoom));
        if (fitted.IsWithinBudget)
            Doubtful.AddRange(fitted.Tight);
        else
            OverBudget.Add(zoom);
        return (fitted.Cells, fitted.Bytes);
    }
}
