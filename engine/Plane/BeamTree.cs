namespace TopoTiles.Engine.Plane;

/// <summary>
/// Finds edges that boxes cannot tell apart: long ones side by side, and those that fan out from one place. A node is a
/// beam of edges, with a box around their starts and another around their ends.
/// </summary>
internal sealed class BeamTree
{
    private const int LeafSize = 4;

    private readonly Edge[] edges;

    // In depth-first order: a node's first child follows it.
    private readonly List<Beam> nodes = [];

    /// <summary>Each of <paramref name="firstVertices"/> names an edge.</summary>
    public BeamTree(Position[] positions, IEnumerable<int> firstVertices)
    {
        edges = [.. firstVertices.Select(vertex => Edge.Of(vertex, positions[vertex], positions[vertex + 1]))];
        if (edges.Length > 0)
            Build(0, edges.Length, keys: new double[edges.Length]);
    }

    /// <summary>
    /// Lists the edges that may come within <paramref name="margin"/> of the one from <paramref name="a"/> to
    /// <paramref name="b"/>. One that shares an end with it may be left out, if its other end is clear of the line.
    /// </summary>
    public List<int> Near(Position a, Position b, double margin)
    {
        List<int> found = [];
        var line = new Line(a, b, margin);
        int node = 0;
        while (node < nodes.Count)
        {
            Beam beam = nodes[node];
            bool meets = line.MayMeet(beam.Starts, beam.Ends);
            node += meets ? 1 : beam.Size;
            if (!meets || beam.Size > 1)
                continue;

            foreach (Edge edge in edges.AsSpan(beam.Edges))
            {
                if (line.MayMeet(Box.Of(edge.Start, edge.Start), Box.Of(edge.End, edge.End)))
                    found.Add(edge.Vertex);
            }
        }

        return found;
    }

    /// <summary>Halves the edges by the coordinate in which they differ most.</summary>
    private void Build(int start, int end, double[] keys)
    {
        Box starts = Box.Empty;
        Box ends = Box.Empty;
        foreach (Edge edge in edges.AsSpan(start..end))
        {
            starts = starts.With(edge.Start);
            ends = ends.With(edge.End);
        }

        int self = nodes.Count;
        nodes.Add(new Beam(starts, ends, start..end, Size: 1));
        if (end - start <= LeafSize)
            return;

        bool byStart = Math.Max(starts.Width, starts.Height) >= Math.Max(ends.Width, ends.Height);
        bool onX = byStart ? starts.Width >= starts.Height : ends.Width >= ends.Height;
        for (int i = start; i < end; i++)
        {
            Position at = byStart ? edges[i].Start : edges[i].End;
            keys[i] = onX ? at.X : at.Y;
        }

        Array.Sort(keys, edges, start, end - start);
        Build(start, (start + end) / 2, keys);
        Build((start + end) / 2, end, keys);
        nodes[self] = nodes[self] with { Size = nodes.Count - self };
    }

    /// <summary>It starts at its lesser end, so that edges side by side run the same way.</summary>
    private readonly record struct Edge(int Vertex, Position Start, Position End)
    {
        public static Edge Of(int vertex, Position a, Position b) =>
            (a.X, a.Y).CompareTo((b.X, b.Y)) <= 0 ? new(vertex, a, b) : new(vertex, b, a);
    }

    /// <summary><c>Size</c> is the number of nodes in its subtree.</summary>
    private readonly record struct Beam(Box Starts, Box Ends, Range Edges, int Size);

    /// <summary>The edge that is asked about. Like a <see cref="Strip"/>, it only filters.</summary>
    private readonly struct Line(Position a, Position b, double margin)
    {
        private readonly Box reach = Box.Of(a, b).Grown(margin);

        public bool MayMeet(in Box starts, in Box ends)
        {
            if (!reach.Meets(starts.With(ends)))
                return false;

            int startSide = SideOf(starts);
            int endSide = SideOf(ends);
            bool passesBy = startSide != 0 && startSide == endSide;
            bool turnsAway = (endSide != 0 && IsOwnEnd(starts)) || (startSide != 0 && IsOwnEnd(ends));
            return !passesBy && !turnsAway;
        }

        private bool IsOwnEnd(in Box box) => box.Min == box.Max && (box.Min == a || box.Min == b);

        /// <summary>1 or -1 if all of a box is on one side, by more than the margin. Otherwise 0.</summary>
        private int SideOf(in Box box)
        {
            double dx = b.X - a.X;
            double dy = b.Y - a.Y;
            double top = dx * (box.MinY - a.Y);
            double bottom = dx * (box.MaxY - a.Y);
            double left = dy * (box.MinX - a.X);
            double right = dy * (box.MaxX - a.X);

            double terms = Math.Abs(top) + Math.Abs(bottom) + Math.Abs(left) + Math.Abs(right);
            double slack = (margin * (Math.Abs(dx) + Math.Abs(dy))) + (Strip.RoundingSlack * terms) + Strip.Underflow;
            if (Math.Min(top, bottom) - Math.Max(left, right) > slack)
                return 1;
            return Math.Max(top, bottom) - Math.Min(left, right) < -slack ? -1 : 0;
        }
    }
}
