using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>The whole map at one threshold, as a client holds it. It depends on nothing but the threshold.</summary>
internal sealed record MapState(StateChains Chains, HashSet<(int Feature, Position At)> Points, StateFeatures Features)
{
    public static MapState Empty() => new(new StateChains(new PathsBuilder().Build(), [], []), [], new StateFeatures());
}
