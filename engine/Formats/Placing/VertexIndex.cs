using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Placing;

/// <summary>
/// Finds the vertices of lines and rings that are near an edge. They are sorted into trees of a million each. Only the
/// trees' nodes stay in memory, and a search reads the leaves that it reaches from the spill.
/// </summary>
internal sealed class VertexIndex
{
    private const int VerticesPerTree = 1 << 20;
    private const int LeafSize = 256;

    private readonly List<(PointTree.Node[] Nodes, Spill.Block Vertices)> trees = [];

    public VertexIndex(IReadOnlyList<StoredBatch> batches, Spill spill, Workers workers)
    {
        long most = batches.Sum(batch => (long)batch.PositionCount);
        var waiting = new Position[Math.Min(most, VerticesPerTree)];
        int count = 0;
        foreach (Memory<Position> path in batches.Where(batch => !batch.IsBarePoints).SelectMany(PathsOf))
        {
            foreach (Position vertex in path.Span)
            {
                waiting[count++] = vertex;
                if (count == waiting.Length)
                    AddTree();
            }
        }

        if (count > 0)
            AddTree();

        void AddTree()
        {
            var tree = new PointTree(waiting, count, null, LeafSize, workers);

            trees.Add((tree.Nodes, spill.Write<Position>(tree.Positions.AsSpan(0, count))));
            count = 0;
        }
    }

    /// <summary>Every vertex in a strip, and perhaps some just outside it, in no order.</summary>
    public List<Position> In(in Strip strip)
    {
        List<Position> found = [];
        Span<Position> room = stackalloc Position[LeafSize];
        foreach ((PointTree.Node[] nodes, Spill.Block vertices) in trees)
        {
            // A node is followed by all that lie under it.
            for (int at = 0; at < nodes.Length; )
            {
                ref readonly PointTree.Node node = ref nodes[at];
                bool meets = strip.MayMeet(node.Bounds);
                if (meets && node.IsLeaf)
                    Search(vertices, node, strip, room, found);
                at += meets ? 1 : node.Size;
            }
        }

        return found;
    }

    public void Free() => trees.ForEach(tree => tree.Vertices.Free());

    private static IEnumerable<Memory<Position>> PathsOf(StoredBatch stored)
    {
        FeatureBatch batch = stored.Load();
        return Enumerable
            .Range(0, batch.Parts.Length)
            .Where(part => batch.Parts[part].Kind != PartKind.Points)
            .Select(batch.PositionsOf);
    }

    private static void Search(
        Spill.Block vertices,
        in PointTree.Node leaf,
        in Strip strip,
        Span<Position> room,
        List<Position> found
    )
    {
        for (int start = leaf.Start; start < leaf.End; start += room.Length)
        {
            Span<Position> some = room[..Math.Min(room.Length, leaf.End - start)];
            vertices.CopyTo(MemoryMarshal.AsBytes(some), start * Unsafe.SizeOf<Position>());
            foreach (Position vertex in some)
            {
                if (strip.MayHold(vertex))
                    found.Add(vertex);
            }
        }
    }
}
