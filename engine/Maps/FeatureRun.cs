namespace TopoTiles.Engine.Maps;

/// <summary>Some consecutive features of a layer, which one thread can read while others read theirs.</summary>
/// <param name="First">The place of the first in the layer.</param>
/// <param name="Read">Reads them.</param>
/// <param name="Batch">Where they are stored, if they were read from a file.</param>
internal sealed record FeatureRun(int First, Func<IEnumerable<SourceFeature>> Read, StoredBatch? Batch = null)
{
    private const int FeaturesPerRun = 1 << 14;

    /// <summary>Whether it holds a feature of so many positions that buffers which grow to fit it are a burden.</summary>
    public bool IsHuge => Batch?.PositionCount > FeatureBatch.HugePositions;

    /// <inheritdoc cref="StoredBatch.PositionsBefore"/>
    public int PositionsBefore => Batch?.PositionsBefore ?? 0;

    public static IReadOnlyList<FeatureRun> AllOf(SourceLayer layer)
    {
        if (layer.Features is FeatureList list)
            return list.Runs;
        return
        [
            .. layer
                .Features.Chunk(FeaturesPerRun)
                .Select((run, index) => new FeatureRun(index * FeaturesPerRun, () => run)),
        ];
    }
}
