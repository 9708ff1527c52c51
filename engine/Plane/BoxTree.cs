using System.Runtime.CompilerServices;

namespace TopoTiles.Engine.Plane;

/// <summary>
/// A hierarchy of bounding boxes, shaped like the <see cref="PointTree"/> of their centres. A box may be changed later.
/// </summary>
internal sealed class BoxTree
{
    private const int LeafSize = 8;
    private const int ItemsPerBlock = 1 << 14;

    private readonly PointTree.Node[] nodes;

    // By slot, which is a place in the order of the leaves.
    private readonly int[] items;
    private readonly Box[] boxes;

    // By item. Only a tree whose boxes change needs them.
    private Place[]? places;

    public BoxTree(int count, Func<int, Box> boxOf, Workers workers)
        : this(count, item => boxOf(item).Centre, boxOf, workers) { }

    /// <summary>For boxes that will change: <paramref name="homeOf"/> tells where each will be.</summary>
    public BoxTree(int count, Func<int, Position> homeOf, Func<int, Box> boxOf, Workers workers)
    {
        Position[] homes = FlatArray.Uninitialized<Position>(count);
        workers.ForBlocks(count, ItemsPerBlock, FillHomes);

        var shape = PointTree.Numbering(homes, LeafSize, workers);
        nodes = shape.Nodes;
        items = shape.Ids!;
        boxes = FlatArray.Uninitialized<Box>(count);
        workers.ForBlocks(count, ItemsPerBlock, FillBoxes);

        // Children follow their parents, so this fits them first.
        for (int node = nodes.Length - 1; node >= 0; node--)
            Refit(node);

        void FillHomes(int start, int end)
        {
            for (int item = start; item < end; item++)
                homes[item] = homeOf(item);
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

    /// <summary>Gives an item another box. No search finds an item whose box is empty.</summary>
    public void Set(int item, in Box box)
    {
        places ??= FindPlaces();
        (int slot, int leaf) = places[item];
        bool grows = box.Contains(boxes[slot]);
        boxes[slot] = box;

        int node = leaf;
        while (true)
        {
            bool changed = grows ? Grow(node, box) : Refit(node);
            if (!changed || node == PointTree.Root)
                return;

            node -= nodes[node].Up;
        }
    }

    private Place[] FindPlaces()
    {
        var found = new Place[items.Length];
        for (int node = 0; node < nodes.Length; node++)
        {
            if (!nodes[node].IsLeaf)
                continue;

            for (int slot = nodes[node].Start; slot < nodes[node].End; slot++)
                found[items[slot]] = new Place(slot, Leaf: node);
        }

        return found;
    }

    /// <summary>Has a node take in a box, and tells whether that changed it.</summary>
    private bool Grow(int node, in Box box)
    {
        if (nodes[node].Bounds.Contains(box))
            return false;
        nodes[node].Bounds = nodes[node].Bounds.With(box);
        return true;
    }

    /// <summary>Fits a node to its content, and tells whether that changed it.</summary>
    private bool Refit(int node)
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

        bool changed = !(bounds.Contains(at.Bounds) && at.Bounds.Contains(bounds));
        at.Bounds = bounds;
        return changed;
    }

    private readonly record struct Place(int Slot, int Leaf);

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
