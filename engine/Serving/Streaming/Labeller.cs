using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// Makes the labels of one stream. Equal sets have equal numbers in all of its states. Features go by their place in
/// the map, and a line by twice that, plus 1 if it runs against the edge.
/// </summary>
internal sealed class Labeller
{
    private const int Backward = 1;

    private readonly IdSets sets = new();
    private readonly List<int> members = [];

    public int[] this[int set] => sets[set];

    /// <summary>One of a chunk's labels at a threshold. Its features are added to <paramref name="named"/>.</summary>
    public EdgeLabel Read(Chunk chunk, int label, byte threshold, StateFeatures named)
    {
        int left = SetOf(chunk, chunk.CoverAt(chunk.Labels[label].Left, threshold), named);
        int right = SetOf(chunk, chunk.CoverAt(chunk.Labels[label].Right, threshold), named);

        members.Clear();
        foreach (LineUse line in chunk.Lines[label])
        {
            if (chunk.Features[line.Feature].LineTag > threshold)
                members.Add((2 * named.Add(chunk, line.Feature)) + (line.IsBackward ? Backward : 0));
        }

        return new EdgeLabel(left, right, sets.Add(members));
    }

    /// <summary>The label of the same edge, walked the other way.</summary>
    public EdgeLabel Reversed(EdgeLabel label)
    {
        members.Clear();
        foreach (int line in sets[label.Lines])
            members.Add(line ^ Backward);
        return new EdgeLabel(label.Right, label.Left, sets.Add(members));
    }

    /// <summary>All that either of two cells has on an edge.</summary>
    public EdgeLabel Union(EdgeLabel a, EdgeLabel b) =>
        new(Union(a.Left, b.Left), Union(a.Right, b.Right), Union(a.Lines, b.Lines));

    private int Union(int a, int b)
    {
        members.Clear();
        members.AddRange(sets[a]);
        members.AddRange(sets[b]);
        return sets.Add(members);
    }

    private int SetOf(Chunk chunk, IdBits cover, StateFeatures named)
    {
        members.Clear();
        foreach (int feature in cover)
            members.Add(named.Add(chunk, feature));
        return sets.Add(members);
    }
}
