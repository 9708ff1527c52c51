using System.Runtime.CompilerServices;

namespace TopoTiles.Engine.Plane;

/// <summary>A hierarchy of bounding boxes, shaped like the <see cref="PointTree"/> of their centres.</summary>
internal sealed class BoxTree
{
    private const int LeafSize = 8;
    private const int ItemsPerBlock = 1 << 14;

    private readonly PointTree.Node[] nodes;

    // By slot, which is a place in the order of the leaves.
    private readonly int[] items;
    private readonly Box[] boxes;

    public BoxTree(int count, Func<int, Box> boxOf, Workers workers)
    {
        Position[] centres = FlatArray.Uninitialized<Position>(count);
        workers.ForBlocks(count, ItemsPerBlock, FillCentres);

        var shape = PointTree.Numbering(centres, LeafSize, workers);
        nodes = shape.Nodes;
        items = shape.Ids!;
        boxes = FlatArray.Uninitialized<Box>(count);
        workers.ForBlocks(count, ItemsPerBlock, FillBoxes);

        // Children follow their parents, so this fits them first.
        for (int node = nodes.Length - 1; node >= 0; node--)
            Fit(node);

        void FillCentres(int start, int end)
        {
            for (int item = start; item < end; item++)
                centres[item] = boxOf(item).Centre;
        }

        void FillBoxes(int start, int end)
        {
            for (int slot = start; slot < end; slot++)
                boxes[slot] = boxOf(items[slot]);
        }
    }

    /// <summary>The items whose boxes <paramref name="strip"/> may meet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Search Meeting(ref readonly Strip strip) => new(this, in strip);

    /// <summary>Fits a node to its content.</summary>
    private void Fit(int node)
    {
        ref PointTree.Node at = ref nodes[node];
        Box bounds = Box.Empty;
        if (at.IsLeaf)
        {
            foreach (ref readonly Box box in boxes.AsSpan(at.Start..at.End))
                bounds = bounds.With(box);
        }
        else
        {
            int firstChild = node + 1;
            int secondChild = firstChild + nodes[firstChild].Size;
            bounds = nodes[firstChild].Bounds.With(nodes[secondChild].Bounds);
        }

        at.Bounds = bounds;
    }

    internal ref struct Search(BoxTree tree, ref readonly Strip strip)
    {
        private readonly ref readonly Strip strip = ref strip;
        private int node;

        // The slots of the current leaf that are still to be tested.
        private int next;
        private int leafEnd;

        public readonly int Current => tree.items[next - 1];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Search GetEnumerator() => this;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            while (true)
            {
                while (next < leafEnd)
                {
                    ref readonly Box box = ref tree.boxes[next];
                    next++;
                    if (strip.MayMeet(box))
                        return true;
                }

                if (node == tree.nodes.Length)
                    return false;

                ref readonly PointTree.Node at = ref tree.nodes[node];
                bool meets = strip.MayMeet(at.Bounds);
                if (meets && at.IsLeaf)
                {
                    next = at.Start;
                    leafEnd = at.End;
                }

                node += meets ? 1 : at.Size;
            }
        }
    }
}
