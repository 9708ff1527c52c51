using System.Collections.Concurrent;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Packing;

/// <summary>
/// Cuts a ranked map into a quadtree of chunks. Each holds its cell, whole, in as much detail as fits, so a tile of any
/// zoom needs about as many chunks as it has content to fill: one, as a rule.
/// </summary>
internal sealed class Chunker
{
    private const int BytesPerWeight = 6,
        WeightOfRun = 2,
        MostBytesWeighed = 4096;

    private readonly RankedMap map;
    private readonly int capacity;
    private readonly Workers workers;
    private readonly float[] chainWeights;
    private readonly ConcurrentDictionary<ChunkKey, byte[]> chunks = [];

    private Chunker(RankedMap map, int capacity, Workers workers)
    {
        (this.map, this.capacity, this.workers, chainWeights) = (map, capacity, workers, new float[map.Chains.Count]);

        // Each feature's attributes weigh on the chains that it runs along, in equal shares.
        int[] shares = new int[map.Features.Count];
        ForEachUse((_, feature) => shares[feature]++);
        ForEachUse((chain, feature) => chainWeights[chain] += WeightOf(feature) / shares[feature]);
    }

    public static (ChunkTree Tree, IReadOnlyDictionary<ChunkKey, byte[]> Chunks) Cut(
        RankedMap map,
        int capacity,
        Workers workers
    )
    {
        var chunker = new Chunker(map, capacity, workers);
        return (chunker.Build(CellContent.OfWorld(map)), chunker.chunks);
    }

    private ChunkTree Build(CellContent content)
    {
        if (content.Stretches.Count + content.Points.Count == 0 && IsBare(content))
            return ChunkTree.Empty;
        byte finest = FinestThatFits(content);
        CellContent[] quarters =
            finest == TagCode.Finest
                ? []
                : content.Quarters(map, finest == TagCode.Never ? content.Coarsest : (byte)(finest - 1));
        var nodes = new ChunkTree[quarters.Length];
        workers.For(nodes.Length + 1, task =>
        {
            if (task < nodes.Length)
                nodes[task] = Build(quarters[task]);
            else if (finest != TagCode.Never)
                chunks[content.Key] = ChunkWriter.Write(map, content, finest);
        });

        return new ChunkTree(finest, nodes);
    }

    /// <summary>Whether a cell with no edge in it is uncovered at all its thresholds.</summary>
    private bool IsBare(CellContent content)
    {
        int face = map.Topology.Faces.Around(content.Key.Box.Min);
        while (map.Topology.CoverOf[face] == IdSets.Empty && map.FaceTag(face) <= content.Coarsest)
            face = map.Merges.Into[face];
        return map.Topology.CoverOf[face] == IdSets.Empty;
    }

    private byte FinestThatFits(CellContent content)
    {
        Span<double> byTag = stackalloc double[TagCode.Never + 1];
        Box box = content.Key.Box;
        double passing = 0,
            total = 0;
        foreach ((int chain, int first, int last) in content.Stretches)
        {
            foreach (byte tag in map.VertexTags.AsSpan(first..(last + 1)))
                byTag[tag]++;
            byTag[map.VertexTags[first]] += WeightOfRun + chainWeights[chain];
            if (!box.Contains(map.Chains.Positions[first]) && !box.Contains(map.Chains.Positions[last]))
                passing += 2 + WeightOfRun + chainWeights[chain];
        }

        foreach (int point in content.Points)
            byTag[map.PointTag(point)] += 1 + WeightOf(map.Points.Tree.Ids![point]);
        foreach (double weight in byTag)
            total += weight;

        // Edges that only pass through would pass through the quarters too, so they are no reason to split.
        double allowance = passing > capacity / 4 ? 2 * passing : 0;
        if (total <= capacity + allowance || content.Key.Cell.Z == TileId.MaxZoom)
            return TagCode.Finest;
        for (int threshold = 1; threshold <= content.Coarsest; threshold++)
            if ((total -= byTag[threshold]) <= (capacity / 2) + allowance)
                return (byte)threshold;
        return TagCode.Never;
    }

    private float WeightOf(int feature) =>
        1 + (Math.Min(map.Features.All[feature].Attributes.Length, MostBytesWeighed) / (float)BytesPerWeight);

    private void ForEachUse(Action<int, int> visit)
    {
        MapTopology topology = map.Topology;
        for (int chain = 0; chain < map.Chains.Count; chain++)
        {
            foreach (HalfArc half in map.ChainArcs[chain])
            {
                foreach (LineUse line in topology.Lines[half.Arc])
                    visit(chain, line.Feature);
                if (topology.Faces.Left(half) == Faces.None)
                    continue;
                foreach (int feature in topology.Cover(topology.Faces.Left(half)))
                    visit(chain, feature);
                foreach (int feature in topology.Cover(topology.Faces.Right(half)))
                    visit(chain, feature);
            }
        }
    }
}
