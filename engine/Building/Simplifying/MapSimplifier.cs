using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Simplifying;

/// <summary>How to simplify or rank a map in its own coordinates.</summary>
internal sealed record SimplifyOptions
{
    public SimplificationMethod Method { get; init; }

    public StopRule Target { get; init; }

    /// <summary>Faces of less area than this first merge into a neighbour.</summary>
    public double? MergeBelow { get; init; }

    /// <summary>Where the faces under <see cref="MergeBelow"/> go.</summary>
    public MergeRule Merge { get; init; }

    /// <summary>Take degrees as plain x and y. Otherwise their areas are square metres on the ground.</summary>
    public bool Planar { get; init; }

    /// <summary>Layers of points that constrain lines, and are left out of the result.</summary>
    public IReadOnlyList<string> Control { get; init; } = [];

    /// <summary>Layers that constrain others, and come through unchanged.</summary>
    public IReadOnlyList<string> Static { get; init; } = [];

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Whether areas in <paramref name="map"/> are square metres on the ground.</summary>
    public bool MeasuresGround(SourceMap map) => !Planar && map.Layers.All(layer => layer.IsGeographic);
}

/// <summary>The counts are of the positions of lines and rings, as a file lists them: a shared border counts for each side.</summary>
/// <param name="Map">The result, without control layers.</param>
/// <param name="Before">The positions in the source.</param>
/// <param name="After">The positions in the result.</param>
/// <param name="StoppedShortOf">The count that a share asked for, if topology kept more than that.</param>
/// <param name="MergedAway">The features that merged wholly into others, and are not in the result.</param>
internal sealed record SimplifiedMap(SourceMap Map, int Before, int After, int? StoppedShortOf, int MergedAway);

/// <summary>A map without its control layers, and by layer, feature and part, a tag for each position. Infinity is for never removed.</summary>
internal sealed record TaggedMap(SourceMap Map, double[][][][] Tags);

/// <summary>Simplifies and ranks maps on their own coordinates, with no grid: what stays is the input, bit for bit.</summary>
internal static class MapSimplifier
{
    public static SimplifiedMap Simplify(SourceMap map, SimplifyOptions options, CancellationToken cancel = default)
    {
        SourceMap merged = options.MergeBelow is { } area
            ? FaceDissolver.Dissolve(map, area, options, new Workers(options.Threads, cancel))
            : map;
        ExactArcs arcs = new ExactArcs(merged, options, cancel);
        VertexSelection selection = VertexSelection.For(arcs, options.Target);

        SourceMap result = merged with
        {
            Layers =
            [
                .. arcs.Layers.Select(layer =>
                    layer with
                    {
                        Features =
                        [
                            .. layer.Features.Zip(arcs.Parts(layer), (feature, parts) =>
                                feature with
                                {
                                    Parts = Array.ConvertAll(parts, part => Filter(part, selection.Kept)),
                                }
                            ),
                        ],
                    }
                ),
            ],
        };
        int mergedAway =
            map.Layers.Sum(layer => layer.Features.Count) - merged.Layers.Sum(layer => layer.Features.Count);
        int before = CountPositions(
            map.Layers.IntersectBy(result.Layers.Select(layer => layer.Name), layer => layer.Name)
        );
        return new SimplifiedMap(result, before, CountPositions(result.Layers), selection.StoppedShortOf, mergedAway);
    }

    public static TaggedMap Rank(SourceMap map, SimplifyOptions options, CancellationToken cancel = default)
    {
        if (options.Method == SimplificationMethod.Grid)
            throw new MapException("The method 'grid' gives no tags. Rank with vw, weighted or dp.");
        var arcs = new ExactArcs(map, options, cancel);
        double[] tags = arcs.Task.Run(arcs.Workers).Tags;
        return new TaggedMap(
            map with
            {
                Layers = arcs.Layers,
            },
            [
                .. arcs.Layers.Select(layer =>
                    arcs.Parts(layer).Select(parts => Array.ConvertAll(parts, part => part.Tags(tags))).ToArray()
                ),
            ]
        );
    }

    private static int CountPositions(IEnumerable<SourceLayer> layers) =>
        layers
            .SelectMany(layer => layer.Features)
            .SelectMany(feature => feature.Parts)
            .Sum(part => part.Kind == PartKind.Points ? 0 : part.Positions.Length);

    private static Part Filter(RoutedPart routed, bool[] kept) =>
        routed.IsFixed ? routed.Part : routed.Part.Pick(routed.Kept(kept));
}
