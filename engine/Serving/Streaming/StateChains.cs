using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>Names a chain of the stream, alike at every threshold that has it.</summary>
/// <param name="Cell">The coarsest cell that has it.</param>
/// <param name="Chain">The cell's chain that it is part of. The sides of the cell's frame count down from -1.</param>
/// <param name="Part">How many chains of the stream come before it along that.</param>
internal readonly record struct ChainId(ChunkKey Cell, int Chain, int Part);

/// <summary>
/// A state's chains. A finer state has all of them, in the same order, and with all of their vertices.
/// </summary>
/// <param name="Paths">Their vertices.</param>
/// <param name="Ids">One for each chain.</param>
/// <param name="Labels">One for each edge, chain after chain.</param>
internal sealed record StateChains(Paths Paths, List<ChainId> Ids, List<EdgeLabel> Labels)
{
    public int Count => Ids.Count;

    /// <summary>The place in <see cref="Labels"/> of a chain's first edge.</summary>
    public int FirstEdge(int chain) => Paths.Starts[chain] - chain;
}
