using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Placing;

/// <summary>
/// Splits the long edges of projected layers, in their own plane, where an <see cref="EdgeFollower"/> says.
/// </summary>
internal sealed class EdgeSplitter
{
    private readonly MapBuilder map;
    private readonly Workers workers;
    private long added;

    private EdgeSplitter(MapBuilder map)
    {
        this.map = map;
        workers = new Workers(map.Options.Threads, map.Cancel);
    }

    public static void Split(IEnumerable<(LayerBuilder Layer, CoordinateSystem System)> layers, MapBuilder map)
    {
        var splitter = new EdgeSplitter(map);
        foreach (var plane in layers.GroupBy(each => (each.System.Projection, each.System.Unit)))
        {
            // No edge is split until the index has been asked, so it is made of batches that are all still unsplit.
            StoredBatch[] batches = [.. plane.SelectMany(each => each.Layer.Batches)];
            var vertices = new Lazy<VertexIndex>(() => splitter.Index(batches));
            foreach ((LayerBuilder layer, CoordinateSystem system) in plane)
                splitter.Split(layer.Batches, new EdgeFollower(system, vertices));
            if (vertices.IsValueCreated)
                vertices.Value.Free();
        }

        map.Count(0, splitter.added, 0);
    }

    private VertexIndex Index(StoredBatch[] batches) =>
        new(batches, map.Options.Spill ?? new Spill(memoryBytes: long.MaxValue), workers);

    private void Split(List<StoredBatch> batches, EdgeFollower follower) =>
        workers.For(batches.Count, index => batches[index].Change(batch => Split(batch, follower)));

    private FeatureBatch? Split(FeatureBatch batch, EdgeFollower follower)
    {
        long held = batch.Positions.Length;
        return BatchPaths.Replace(batch, part =>
            Split(batch.PositionsOf(part).Span, batch.Parts[part].Kind, follower, ref held)
        );
    }

    /// <summary>
    /// Null if no edge is split. A ring that is not closed has an edge back to its start all the same.
    /// </summary>
    private Position[]? Split(ReadOnlySpan<Position> path, PartKind kind, EdgeFollower follower, ref long held)
    {
        int edges = kind == PartKind.Line ? path.Length - 1 : path.Length;
        List<Position>? split = null;
        int copied = 0;
        for (int edge = 0; edge < edges; edge++)
        {
            Position from = path[edge],
                to = edge + 1 < path.Length ? path[edge + 1] : path[0];
            if (!follower.IsLong(from, to))
                continue;

            split ??= new(path.Length);
            split.AddRange(path[copied..(edge + 1)]);
            copied = edge + 1;
            int before = split.Count;
            follower.AddSplits(from, to, split);
            held += split.Count - before;
            Count(split.Count - before, held);
        }

        return split is null || split.Count == copied ? null : [.. split, .. path[copied..]];
    }

    /// <summary>
    /// One edge can become thousands, so a small file must meet the limit before it has taken the memory.
    /// </summary>
    private void Count(int splits, long held)
    {
        map.Cancel.ThrowIfCancellationRequested();
        if (splits == 0)
            return;
        map.Limits.Vertices.Check(Interlocked.Add(ref added, splits));
        map.Limits.HeldVertices.Check(held);
    }
}
