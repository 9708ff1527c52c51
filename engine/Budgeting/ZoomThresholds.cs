using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Budgeting;

/// <summary>
/// Gives each zoom one threshold for the whole map, so that neighbouring tiles agree. It starts as the tolerance squared,
/// and rises only as far as the zoom's fullest tile needs.
/// </summary>
internal sealed class ZoomThresholds
{
    private readonly PlanarMap map;
    private readonly TilingOptions options;
    private readonly Workers workers;
    private readonly List<TileId[]> crowded;
    private readonly int maxZoom;
    private readonly bool fitsAtMaxZoom;

    public ZoomThresholds(TileSet set, PlanarMap map, TilingOptions options, Workers workers)
    {
        (this.map, this.options, this.workers) = (map, options, workers);
        var budget = new TileBudget(set, options.MaxTileBytes, workers);
        crowded = Garbage.After(() => budget.Crowded(options.MaxZoom ?? NaturalZoom.Deepest));

        // Everything shows at the last zoom, so unless the user has set it, it is deep enough for everything to fit.
        int first = options.MaxZoom ?? NaturalZoom.Of(map.Topology, map.Points, map.Summary.Extent),
            last = options.MaxZoom ?? NaturalZoom.Deepest;
        maxZoom = first;
        while (!(fitsAtMaxZoom = budget.Fits(CrowdedAt(maxZoom), TagCode.Finest)) && maxZoom < last)
            maxZoom++;

        for (int zoom = maxZoom - 1; zoom >= 0 && DeepestCrowded is null; zoom--)
            if (!budget.Fits(CrowdedAt(zoom), Nominal(zoom)))
                DeepestCrowded = zoom;
    }

    /// <summary>The deepest zoom that has a tile over budget at the tolerance asked for, if any has.</summary>
    public int? DeepestCrowded { get; }

    /// <summary>Sets the thresholds of a tile set that was ranked for <see cref="DeepestCrowded"/>.</summary>
    public TileSet ApplyTo(TileSet set)
    {
        var budget = new TileBudget(set, options.MaxTileBytes, workers);
        byte[] thresholds = new byte[maxZoom + 1];
        List<int> exceeded = [];
        for (int zoom = maxZoom - 1; zoom >= 0; zoom--)
        {
            thresholds[zoom] = Math.Max(Nominal(zoom), thresholds[zoom + 1]);
            if (DeepestCrowded is null)
                continue;
            (thresholds[zoom], bool fits) = budget.Fit(CrowdedAt(zoom), thresholds[zoom]);
            if (!fits)
                exceeded.Insert(0, zoom);
        }

        return set with
        {
            Manifest = set.Manifest with
            {
                Thresholds = thresholds,
                Warnings = [.. set.Manifest.Warnings, .. Warnings(exceeded)],
            },
        };
    }

    private TileId[] CrowdedAt(int zoom) => zoom < crowded.Count ? crowded[zoom] : [];

    private byte Nominal(int zoom) => TagCode.OfTolerance(options.Tolerance, zoom);

    private IEnumerable<string> Warnings(List<int> exceeded)
    {
        string budget = $"the budget of {options.MaxTileBytes:N0} bytes (maxtilebytes)";
        if (exceeded.Count > 0)
        {
            bool hasStatic = map.Features.Roles.Contains(LayerRole.Static),
                hasControl = map.Control.Count > 0;
            string cause = (hasControl, hasStatic) switch
            {
                (true, true) => "control points and static layers allow no more simplification",
                (true, false) => "control points allow no more simplification",
                (false, true) => "static layers are never simplified",
                _ => "what is left cannot go without breaking the map's topology",
            };
            yield return $"Some tiles of zoom {string.Join(", ", exceeded)} are over {budget}: {cause}.";
        }

        if (!fitsAtMaxZoom)
            yield return $"Some tiles of zoom {maxZoom} are over {budget}, because everything shows at maxzoom. Raise one of the two, or exclude attributes.";
        if (
            Array.Exists(map.Features.All, feature =>
                feature.Attributes.Length > TileBudget.LongestAttributes(options.MaxTileBytes)
            )
        )
            yield return $"Some features' attributes are so large that their tiles may be over {budget}. The option 'exclude' drops an attribute.";
    }
}
