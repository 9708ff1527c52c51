using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>The features that a state's edges and points name, by their places in the map.</summary>
internal sealed class StateFeatures
{
    private readonly Dictionary<int, MapFeature> features = [];

    public MapFeature this[int index] => features[index];

    /// <summary>Takes one of a chunk's features, and returns its place in the map.</summary>
    public int Add(Chunk chunk, int feature)
    {
        int index = chunk.Features[feature].Index;
        features.TryAdd(index, chunk.Describe(feature));
        return index;
    }

    /// <summary>The places of those that <paramref name="others"/> lacks, in order.</summary>
    public IEnumerable<int> Except(StateFeatures others) =>
        features.Keys.Where(index => !others.features.ContainsKey(index)).Order();
}
