using System.Text.Json.Nodes;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Serving.Streaming;

/// <summary>A plain reader of the stream, written from docs/stream.md.</summary>
internal sealed class StreamReplay
{
    private List<List<Vertex>> chains = [];

    public Dictionary<int, JsonArray> Features { get; } = [];

    public List<(int Feature, Position At)> Points { get; } = [];

    public List<Position> PositionsSent { get; } = [];

    public double Tolerance { get; private set; }

    public JsonNode? End { get; private set; }

    public Snapshot Snapshot =>
        new([
            .. chains.SelectMany(chain =>
                chain.Zip(chain.Skip(1), (a, b) => new Snapshot.Edge(a.At, b.At, a.Sets[0], a.Sets[1]))
            ),
        ]);

    public IEnumerable<int> Lines =>
        chains
            .SelectMany(chain => chain.SkipLast(1))
            .SelectMany(vertex => vertex.Sets[2])
            .Select(code => code / 2)
            .Distinct()
            .Order();

    /// <summary>Each edge of each line, in the line's direction.</summary>
    public IEnumerable<(int Feature, Position From, Position To)> LineEdges =>
        from chain in chains
        from edge in chain.Zip(chain.Skip(1))
        from code in edge.First.Sets[2]
        select code % 2 == 0 ? (code / 2, edge.First.At, edge.Second.At) : (code / 2, edge.Second.At, edge.First.At);

    /// <summary>Returns whether the frame was a batch.</summary>
    public bool Apply(ReadOnlySpan<byte> frame)
    {
        Assert.Equal(frame.Length - 5, BitConverter.ToInt32(frame[1..]));
        if (frame[0] == 'E')
            End = JsonNode.Parse(frame[5..]);
        if (frame[0] != 'B')
            return false;

        var payload = new ByteReader(frame[5..]);
        Tolerance = payload.Real();
        AddFeatures(payload.Block());
        Column insertions = new(payload.Block());
        Column added = new(payload.Block());
        Column references = new(payload.Block());
        Column runs = new(payload.Block());
        Column sets = new(payload.Block());
        Column points = new(payload.Block());
        var pen = new Pen(new Column(payload.Block()), new Column(payload.Block()), PositionsSent);

        chains = chains.ConvertAll(chain => Refine(chain, insertions, pen));
        AddChains(added, references, pen);
        Label(runs, sets);
        AddPoints(points, pen);
        Assert.False(insertions.Any || references.Any || runs.Any || sets.Any || pen.HasMore);
        return true;
    }

    private static List<Vertex> Refine(List<Vertex> chain, Column insertions, Pen pen)
    {
        List<Vertex> finer = [];
        foreach (Vertex start in chain.SkipLast(1))
        {
            finer.Add(start);
            pen.At = start.At;
            for (int count = insertions.Count(); count > 0; count--)
                finer.Add(new Vertex(pen.Move(), [.. start.Sets]));
        }

        return [.. finer, chain[^1]];
    }

    private static int[] NextSet(Column sets, List<int[]> defined)
    {
        int back = sets.Count();
        if (back > 0)
            return defined[^back];

        int member = defined.LastOrDefault(set => set.Length > 0)?[0] ?? 0;
        int[] members = new int[sets.Count()];
        for (int i = 0; i < members.Length; i++)
        {
            member += (int)sets.Signed();
            members[i] = member;
        }

        defined.Add(members);
        return members;
    }

    private void AddFeatures(ReadOnlySpan<byte> json)
    {
        int index = 0;
        foreach (JsonNode? feature in JsonNode.Parse(json)!.AsArray())
        {
            index += (int)feature![0]!;
            Features.Add(index, feature.AsArray());
        }
    }

    private void AddChains(Column added, Column references, Pen pen)
    {
        List<Position> table = [.. chains.SelectMany(chain => chain).Select(vertex => vertex.At)];
        int[] none = [];
        int cursor = 0;
        pen.At = default;
        for (int place = 0; added.Any; place++)
        {
            place += added.Count();
            List<Vertex> chain = [];
            for (int count = added.Count(); count > 0; count--)
            {
                int step = (int)references.Signed();
                cursor += step > 0 ? step - 1 : step;
                pen.At = step == 0 ? pen.Move() : table[cursor];
                table.Add(pen.At);
                chain.Add(new Vertex(pen.At, [none, none, none]));
            }

            chains.Insert(place, chain);
        }
    }

    private void Label(Column runs, Column sets)
    {
        List<Vertex> edges = [.. chains.SelectMany(chain => chain.SkipLast(1))];
        List<int[]> defined = [];
        for (int side = 0; side < 3; side++)
        {
            int edge = 0;
            for (int count = runs.Count(); count > 0; count = runs.Count())
            {
                edge += runs.Count();
                int[] set = NextSet(sets, defined);
                foreach (Vertex start in edges.GetRange(edge, count))
                    start.Sets[side] = set;
                edge += count;
            }
        }
    }

    private void AddPoints(Column points, Pen pen)
    {
        int feature = 0;
        while (points.Any)
        {
            feature += points.Count();
            Points.Add((feature, pen.Move()));
        }
    }

    /// <summary>A vertex, with the sets of the edge that leaves it.</summary>
    private sealed record Vertex(Position At, int[][] Sets);

    private sealed class Pen(Column xs, Column ys, List<Position> sent)
    {
        public Position At { get; set; }

        public bool HasMore => xs.Any || ys.Any;

        public Position Move()
        {
            At = new Position(At.X + xs.Signed(), At.Y + ys.Signed());
            sent.Add(At);
            return At;
        }
    }

    private sealed class Column
    {
        private readonly Queue<ulong> numbers = [];

        public Column(ReadOnlySpan<byte> block)
        {
            for (var bytes = new ByteReader(block); !bytes.AtEnd; )
                numbers.Enqueue(bytes.Unsigned());
        }

        public bool Any => numbers.Count > 0;

        public int Count() => (int)numbers.Dequeue();

        public long Signed() =>
            numbers.Dequeue() is var zigzag && zigzag % 2 == 0 ? (long)(zigzag / 2) : -(long)(zigzag / 2) - 1;
    }
}
