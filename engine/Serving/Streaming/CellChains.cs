using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>One cell's chains at one threshold, put together from the chunks that hold them.</summary>
internal sealed class CellChains
{
    private const int NoLabel = -1;

    private readonly byte threshold;
    private readonly Func<Chunk, int, EdgeLabel> labelOf;

    /// <param name="chunks">All that the cell has for the threshold.</param>
    /// <param name="threshold">The threshold.</param>
    /// <param name="labelOf">Gives the meaning of one of a chunk's labels.</param>
    public CellChains(IEnumerable<Chunk> chunks, byte threshold, Func<Chunk, int, EdgeLabel> labelOf)
    {
        this.threshold = threshold;
        this.labelOf = labelOf;

        var paths = new PathsBuilder();
        Dictionary<Position, Edge> leaving = [];
        var chains = chunks.SelectMany(PiecesThatShow).GroupBy(found => found.Piece.Chain);
        foreach (var pieces in chains.OrderBy(chain => chain.Key))
        {
            Ids.Add(pieces.Key);
            AddChain(pieces, leaving, paths);
        }

        Paths = paths.Build();
    }

    public Paths Paths { get; }

    /// <summary>By chain, in rising order. A chain has the same id at every threshold.</summary>
    public List<int> Ids { get; } = [];

    /// <summary>By vertex.</summary>
    public List<byte> Tags { get; } = [];

    /// <summary>By vertex: that of the edge that leaves it.</summary>
    public List<EdgeLabel> Labels { get; } = [];

    private IEnumerable<(Chunk Chunk, Chunk.Piece Piece)> PiecesThatShow(Chunk chunk) =>
        chunk.Pieces.Where(piece => chunk.Tags[piece.First] > threshold).Select(piece => (chunk, piece));

    /// <summary>
    /// Chunks overlap, and none need hold a whole chain. A chain meets no place twice, so its edges link up by their
    /// ends. That uses them up, and leaves <paramref name="leaving"/> empty for the next chain.
    /// </summary>
    private void AddChain(
        IEnumerable<(Chunk Chunk, Chunk.Piece Piece)> pieces,
        Dictionary<Position, Edge> leaving,
        PathsBuilder paths
    )
    {
        foreach ((Chunk chunk, Chunk.Piece piece) in pieces)
            AddEdges(chunk, piece, leaving);

        (Chunk home, Chunk.Piece start) = pieces.First(found => found.Piece.StartsChain);
        Position at = home.Positions[start.First];
        paths.Add(at);
        Tags.Add(home.Tags[start.First]);
        while (leaving.Remove(at, out Edge edge))
        {
            at = edge.End;
            paths.Add(at);
            Tags.Add(edge.TagOfEnd);
            Labels.Add(edge.Label);
        }

        paths.EndPath();
        Labels.Add(default);
    }

    private void AddEdges(Chunk chunk, Chunk.Piece piece, Dictionary<Position, Edge> leaving)
    {
        int owner = NoLabel;
        EdgeLabel label = default;
        int from = piece.First;
        for (int to = from + 1; to <= piece.Last; to++)
        {
            if (chunk.Tags[to] <= threshold)
                continue;
            if (owner != chunk.Owners[from])
            {
                owner = chunk.Owners[from];
                label = labelOf(chunk, owner);
            }

            leaving[chunk.Positions[from]] = new Edge(chunk.Positions[to], chunk.Tags[to], label);
            from = to;
        }
    }

    private readonly record struct Edge(Position End, byte TagOfEnd, EdgeLabel Label);
}
