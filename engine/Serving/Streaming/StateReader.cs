using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// Reads the states of one stream. Each needs the cells that serve its threshold, and the chains of the cells above
/// them in full detail. Those are a part of what their children show, so no cell is read for more than is sent.
/// </summary>
internal sealed class StateReader(CellTree top, StreamChunks chunks, Labeller labeller)
{
    // A parent's chains are the same for every state below its floor.
    private readonly Dictionary<ChunkKey, CellChains> parents = [];

    public async Task<MapState> Read(byte threshold)
    {
        List<ChunkKey> keys = [.. StreamChunks.KeysServing(top, threshold)];
        await chunks.Hold(keys);

        var features = new StateFeatures();
        HashSet<(int Feature, Position At)> points = [];
        OpenCell cells = await Open(top);

        byte next = (byte)Math.Max(threshold - 1, TagCode.Finest);
        chunks.ReleaseAllBut(keys.Concat(StreamChunks.KeysServing(top, next)));
        return new MapState(ChainTracer.Trace(cells, labeller), points, features);

        async Task<OpenCell> Open(CellTree cell)
        {
            if (threshold >= cell.Floor)
                return OpenServing(cell, await chunks.Read(StreamChunks.KeysOf(cell, threshold)));

            var children = new OpenCell[cell.Children.Length];
            for (int child = 0; child < children.Length; child++)
                children[child] = await Open(cell.Children[child]);
            return new OpenCell(cell, await ChainsOfParent(cell), children);
        }

        OpenCell OpenServing(CellTree cell, Chunk[] own)
        {
            foreach (Chunk chunk in own)
                points.UnionWith(PointsOf(chunk, threshold, features));
            var chains = new CellChains(own, threshold, (chunk, label) =>
                labeller.Read(chunk, label, threshold, features)
            );
            return new OpenCell(cell, chains, children: []);
        }
    }

    private static IEnumerable<(int Feature, Position At)> PointsOf(Chunk chunk, byte threshold, StateFeatures named)
    {
        for (int point = chunk.Tags.Length - chunk.PointCount; point < chunk.Tags.Length; point++)
        {
            // A stream only ever adds, so it has the points and not their clusters.
            bool isCluster = chunk.Features[chunk.Owners[point]].Zooms.Clustering == Clustering.Cluster;
            if (chunk.Tags[point] > threshold && !isCluster)
                yield return (named.Add(chunk, chunk.Owners[point]), chunk.Positions[point]);
        }
    }

    private async Task<CellChains> ChainsOfParent(CellTree cell)
    {
        if (parents.TryGetValue(cell.Root, out CellChains? known))
            return known;

        Chunk[] all = await chunks.Read(StreamChunks.KeysOf(cell, TagCode.Finest));
        var chains = new CellChains(all, TagCode.Finest, labelOf: (_, _) => default);
        parents.Add(cell.Root, chains);
        return chains;
    }
}
