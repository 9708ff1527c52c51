using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>The features on an edge's left, on its right and along it, each as a number in an <see cref="IdSets"/>.</summary>
internal readonly record struct EdgeLabel(int Left, int Right, int Lines);

/// <summary>The whole map at one threshold, put together from the chunks that hold it. Features go by their index in the map.</summary>
internal sealed class MapState
{
    private readonly IdSets sets;
    private readonly byte threshold;
    private readonly List<int> members = [];

    public MapState(IReadOnlyList<Chunk> chunks, byte threshold, IdSets sets)
    {
        (this.sets, this.threshold) = (sets, threshold);
        var paths = new PathsBuilder();
        Dictionary<Position, (Position To, EdgeLabel Label)> edges = [];
        var pieces = chunks.SelectMany(chunk =>
            chunk
                .Pieces.Where(piece => chunk.Tags[piece.First] > threshold)
                .Select(piece => (Chunk: chunk, Piece: piece))
        );
        foreach (var chain in pieces.GroupBy(found => found.Piece.Chain).OrderBy(chain => chain.Key))
        {
            // Chunks overlap, and none need hold a whole chain. A chain meets no place twice, so its edges link up by their ends.
            Position at = default;
            foreach ((Chunk chunk, Chunk.Piece piece) in chain)
            {
                if (piece.StartsChain)
                    at = chunk.Positions[piece.First];
                AddEdges(chunk, piece, edges);
            }

            for (paths.Add(at); edges.Remove(at, out (Position To, EdgeLabel Label) edge); at = edge.To)
            {
                paths.Add(edge.To);
                Labels.Add(edge.Label);
            }

            paths.EndPath();
            ChainIds.Add(chain.Key);
        }

        Chains = paths.Build();
        foreach (Chunk chunk in chunks)
        {
            for (int point = chunk.Tags.Length - chunk.PointCount; point < chunk.Tags.Length; point++)
                if (chunk.Tags[point] > threshold)
                    Points.Add((Note(chunk, chunk.Owners[point]), chunk.Positions[point]));
        }
    }

    public Paths Chains { get; }

    /// <summary>In rising order. A chain has the same id at every threshold.</summary>
    public List<int> ChainIds { get; } = [];

    /// <summary>One for each edge, chain after chain.</summary>
    public List<EdgeLabel> Labels { get; } = [];

    public HashSet<(int Feature, Position At)> Points { get; } = [];

    public Dictionary<int, MapFeature> Features { get; } = [];

    /// <summary>The place in <see cref="Labels"/> of a chain's first edge.</summary>
    public int FirstEdge(int chain) => Chains.Starts[chain] - chain;

    private void AddEdges(Chunk chunk, in Chunk.Piece piece, Dictionary<Position, (Position, EdgeLabel)> edges)
    {
        (int Owner, EdgeLabel Label) last = (-1, default);
        for (int from = piece.First, to = from + 1; to <= piece.Last; to++)
        {
            if (chunk.Tags[to] <= threshold)
                continue;
            if (last.Owner != chunk.Owners[from])
                last = (chunk.Owners[from], LabelOf(chunk, chunk.Owners[from]));
            edges[chunk.Positions[from]] = (chunk.Positions[to], last.Label);
            from = to;
        }
    }

    private EdgeLabel LabelOf(Chunk chunk, int label)
    {
        int left = SetOf(chunk, chunk.Labels[label].Left),
            right = SetOf(chunk, chunk.Labels[label].Right);
        members.Clear();
        foreach (LineUse line in chunk.Lines[label])
            if (chunk.Features[line.Feature].LineTag > threshold)
                members.Add((2 * Note(chunk, line.Feature)) + (line.IsBackward ? 1 : 0));
        return new EdgeLabel(left, right, sets.Add(members));
    }

    private int SetOf(Chunk chunk, int face)
    {
        members.Clear();
        foreach (int feature in chunk.CoverAt(face, threshold))
            members.Add(Note(chunk, feature));
        return sets.Add(members);
    }

    private int Note(Chunk chunk, int feature)
    {
        Features.TryAdd(chunk.Features[feature].Index, chunk.Describe(feature));
        return chunk.Features[feature].Index;
    }
}
