using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// Writes what a finer state of the map has beyond a coarser one, in the format of docs/stream.md. A batch refers only
/// to the coarser state, never to how the client came by it, so a stream can resume at any threshold.
/// </summary>
internal sealed class BatchWriter(MapState before, MapState after, Labeller labeller)
{
    private readonly StateChains coarse = before.Chains;
    private readonly StateChains fine = after.Chains;

    private readonly ByteWriter insertions = new();
    private readonly ByteWriter chains = new();
    private readonly ByteWriter references = new();
    private readonly ByteWriter points = new();
    private readonly ByteWriter xs = new();
    private readonly ByteWriter ys = new();

    // Where each position first stands in the batch's table of vertices.
    private readonly Dictionary<Position, int> table = [];

    // The label that each edge has before the batch says otherwise: that of the edge that it refines, or none.
    private readonly EdgeLabel[] inherited = new EdgeLabel[after.Chains.Labels.Count];
    private int tableSize;
    private int cursor;
    private Position pen;

    public void WriteTo(ByteWriter payload, IReadOnlyList<LayerInfo> layers)
    {
        List<int> arrivals = RefineOldChains();
        AddChains(arrivals);
        var labels = new LabelRuns(labeller);
        labels.Write(inherited, fine.Labels);
        AddPoints();

        payload.Block(FeatureJson.Of(before.Features, after.Features, layers));
        foreach (ByteWriter block in new[] { insertions, chains, references, labels.Runs, labels.Sets, points, xs, ys })
            payload.Block(block.Written);
    }

    /// <summary>Returns the chains that are new.</summary>
    private List<int> RefineOldChains()
    {
        bool needsTable = fine.Count > coarse.Count;
        List<int> arrivals = [];
        int old = 0;
        for (int chain = 0; chain < fine.Count; chain++)
        {
            if (old == coarse.Count || coarse.Ids[old] != fine.Ids[chain])
            {
                arrivals.Add(chain);
                continue;
            }

            Refine(old, chain);
            old++;
            if (!needsTable)
                continue;
            foreach (Position position in fine.Paths[chain])
                AddToTable(position);
        }

        return arrivals;
    }

    private void Refine(int old, int chain)
    {
        ReadOnlySpan<Position> held = coarse.Paths[old];
        ReadOnlySpan<Position> refined = fine.Paths[chain];
        int start = 0;
        for (int edge = 0; edge < held.Length - 1; edge++)
        {
            ReadOnlySpan<Position> onward = refined[(start + 1)..];
            int inserted = onward.IndexOf(held[edge + 1]);
            insertions.Count(inserted);
            pen = held[edge];
            foreach (Position position in onward[..inserted])
                MoveTo(position);

            EdgeLabel label = coarse.Labels[coarse.FirstEdge(old) + edge];
            inherited.AsSpan(fine.FirstEdge(chain) + start, inserted + 1).Fill(label);
            start += inserted + 1;
        }
    }

    private void AddChains(List<int> arrivals)
    {
        pen = default;
        int previous = -1;
        foreach (int chain in arrivals)
        {
            chains.Count(chain - previous - 1);
            chains.Count(fine.Paths.Length(chain));
            foreach (Position position in fine.Paths[chain])
                AddVertex(position);
            previous = chain;
        }
    }

    private void AddVertex(Position position)
    {
        if (table.TryGetValue(position, out int place))
        {
            int step = place - cursor;
            references.Signed(step >= 0 ? step + 1 : step);
            cursor = place;
            pen = position;
        }
        else
        {
            references.Signed(0);
            MoveTo(position);
        }

        AddToTable(position);
    }

    private void AddToTable(Position position)
    {
        table.TryAdd(position, tableSize);
        tableSize++;
    }

    private void AddPoints()
    {
        var arrivals = after.Points.Where(point => !before.Points.Contains(point));
        int previousFeature = 0;
        foreach ((int feature, Position at) in arrivals.OrderBy(point => (point.Feature, point.At.X, point.At.Y)))
        {
            points.Count(feature - previousFeature);
            MoveTo(at);
            previousFeature = feature;
        }
    }

    private void MoveTo(Position position)
    {
        xs.Signed((long)(position.X - pen.X));
        ys.Signed((long)(position.Y - pen.Y));
        pen = position;
    }
}
