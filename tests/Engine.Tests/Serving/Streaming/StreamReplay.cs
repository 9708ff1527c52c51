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
        int index = 0;
        foreach (JsonNode? feature in JsonNode.Parse(payload.Block())!.AsArray())
            Features.Add(index += (int)feature![0]!, feature.AsArray());
        Column insertions = new(payload.Block()),
            added = new(payload.Block()),
            references = new(payload.Block()),
            runs = new(payload.Block());
        Column sets = new(payload.Block()),
            points = new(payload.Block()),
            xs = new(payload.Block()),
            ys = new(payload.Block());

        Position pen = default;
        chains = chains.ConvertAll(chain => chain.SkipLast(1).SelectMany(Refine).Append(chain[^1]).ToList());
        List<Position> table = [.. chains.SelectMany(chain => chain).Select(vertex => vertex.At)];
        pen = default;
        for (int place = 0, cursor = 0; added.Any; place++)
        {
            place += added.Count();
            List<Vertex> chain = [];
            for (int count = added.Count(); count > 0; count--)
            {
                int step = (int)references.Signed();
                table.Add(pen = step == 0 ? Next() : table[cursor += step > 0 ? step - 1 : step]);
                chain.Add(
                    new Vertex(
                        pen,
                        [
                            [],
                            [],
                            [],
                        ]
                    )
                );
            }

            chains.Insert(place, chain);
        }

        Label(runs, sets);
        for (int feature = 0; points.Any; )
            Points.Add((feature += points.Count(), Next()));
        Assert.False(insertions.Any || references.Any || runs.Any || sets.Any || xs.Any || ys.Any);
        return true;

        List<Vertex> Refine(Vertex start)
        {
            pen = start.At;
            return [start, .. Enumerable.Range(0, insertions.Count()).Select(_ => new Vertex(Next(), [.. start.Sets]))];
        }

        Position Next()
        {
            PositionsSent.Add(pen = new Position(pen.X + xs.Signed(), pen.Y + ys.Signed()));
            return pen;
        }
    }

    private void Label(Column runs, Column sets)
    {
        List<Vertex> edges = [.. chains.SelectMany(chain => chain.SkipLast(1))];
        List<int[]> defined = [];
        for (int side = 0; side < 3; side++)
        {
            for (int count, edge = 0; (count = runs.Count()) > 0; )
            {
                edge += runs.Count();
                int back = sets.Count(),
                    member = defined.LastOrDefault(set => set.Length > 0)?[0] ?? 0;
                if (back == 0)
                    defined.Add([.. Enumerable.Range(0, sets.Count()).Select(_ => member += (int)sets.Signed())]);
                for (; count > 0; count--)
                    edges[edge++].Sets[side] = defined[^Math.Max(back, 1)];
            }
        }
    }

    /// <summary>A vertex, with the sets of the edge that leaves it.</summary>
    private sealed record Vertex(Position At, int[][] Sets);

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
