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
    private const int LeafSize = 32;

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
            FeatureBatch[] unsplit = [.. plane.SelectMany(each => each.Layer.Batches)];
            var vertices = new Lazy<PointTree>(() => splitter.VerticesOf(unsplit));
            foreach ((LayerBuilder layer, CoordinateSystem system) in plane)
                splitter.Split(layer.Batches, new EdgeFollower(system, vertices));
        }

        map.Count(0, splitter.added, 0);
    }

    private PointTree VerticesOf(FeatureBatch[] batches)
    {
        int most = batches.Where(batch => !batch.IsBarePoints).Sum(batch => batch.Positions.Length);
        Position[] vertices = FlatArray.Uninitialized<Position>(most);
        int count = 0;
        foreach (FeatureBatch batch in batches)
        {
            for (int part = 0; part < batch.Parts.Length; part++)
            {
                if (batch.Parts[part].Kind == PartKind.Points)
                    continue;
                Span<Position> path = batch.PositionsOf(part).Span;
                path.CopyTo(vertices.AsSpan(count));
                count += path.Length;
            }
        }

        return new PointTree(vertices, count, null, LeafSize, workers);
    }

    private void Split(List<FeatureBatch> batches, EdgeFollower follower)
    {
        var split = new FeatureBatch[batches.Count];
        workers.For(batches.Count, index =>
        {
            FeatureBatch batch = batches[index];
            split[index] = BatchPaths.Replace(batch, part =>
                Split(batch.PositionsOf(part).Span, batch.Parts[part].Kind, follower)
            );
        });

        batches.Clear();
        batches.AddRange(split);
    }

    /// <summary>
    /// Null if no edge is split. A ring that is not closed has an edge back to its start all the same.
    /// </summary>
    private Position[]? Split(ReadOnlySpan<Position> path, PartKind kind, EdgeFollower follower)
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
            Count(split.Count - before);
        }

        return split is null || split.Count == copied ? null : [.. split, .. path[copied..]];
    }

    /// <summary>
    /// One edge can become thousands, so a small file must meet the limit before it has taken the memory.
    /// </summary>
    private void Count(int splits)
    {
        map.Cancel.ThrowIfCancellationRequested();
        if (splits > 0)
            map.Limits.Vertices.Check(Interlocked.Add(ref added, splits));
    }
}
