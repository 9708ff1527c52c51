using TopoTiles.Engine.Budgeting;
using TopoTiles.Engine.Building.Merging;
using TopoTiles.Engine.Building.Packing;
using TopoTiles.Engine.Building.Projecting;
using TopoTiles.Engine.Building.Ranking;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine;

/// <summary>The stages of <see cref="Tiler.Build"/>, in order. Each is entered once.</summary>
internal enum BuildStage
{
    Reading,
    Noding,
    Faces,
    Ranking,
    Packing,
    Budgeting,
}

/// <summary>The way from a map to its chunks, a call per stage.</summary>
internal sealed class Tiler(
    TilingOptions options,
    Action<BuildStage>? entering = null,
    CancellationToken cancel = default
)
{
    private readonly Workers workers = new(options.Threads, cancel);

    /// <summary>Takes a function that reads the map, so that the map's memory is free again as soon as it has been projected.</summary>
    public static TileSet Build(
        Func<SourceMap> read,
        TilingOptions options,
        Action<BuildStage>? entering = null,
        CancellationToken cancel = default
    )
    {
        var tiler = new Tiler(options, entering, cancel);
        return tiler.Tile(tiler.BuildTopology(read));
    }

    public PlanarMap BuildTopology(Func<SourceMap> read) =>
        Garbage.ReleasedAfter(() =>
        {
            SharedMap shared = Garbage.ReleasedAfter(() => Share(Garbage.ReleasedAfter(() => Project(read))));
            ArcSet graph = Garbage.After(() =>
                Noder.Node(shared.Arcs, [shared.Points.Tree, shared.Control.Tree], workers)
            );

            entering?.Invoke(BuildStage.Faces);
            var topology = MapTopology.Of(graph, shared.Sources, workers);
            MapSummary summary = shared.Summary.WithShapes(shared.Features, shared.Sources, topology, shared.Points);
            return new PlanarMap(summary, shared.Features, topology, shared.Points, shared.Control);
        });

    /// <summary>
    /// Tags faces and vertices. Features leave early only to meet the budget: if some zoom is over it, <paramref name="crowdedZoom"/>
    /// is the deepest one, and points, lines and features' last faces get tags from just above that zoom's threshold.
    /// </summary>
    public RankedMap Rank(PlanarMap map, int? crowdedZoom = null)
    {
        double floor = TagCode.Area(TagCode.OfTolerance(options.Tolerance, crowdedZoom ?? 0) + 1);
        var reprieve = Reprieve.For(options.Tolerance * TileId.UnitsPerPixel, floor);
        PointSet points = crowdedZoom is null ? map.Points : PointThinning.Tag(map.Points, map.Features, floor);
        double[] lineTags = LineSpecks.Tag(map.Topology, map.Features, reprieve);
        if (crowdedZoom is not null)
            lineTags = [.. lineTags.Zip(LineThinning.Tag(map.Topology, map.Features, floor), Math.Min)];

        Merges merges = FaceMerger.Run(map.Topology, map.Features, [points, map.Control], reprieve, workers);
        (Chains chains, Lists<HalfArc> arcs) = ChainJoiner.Join(map.Topology, map.Features, merges, lineTags, workers);
        byte[] tags = Garbage.After(() =>
            RankedMap.Encode(new RankingTask(chains, [points, map.Control], options.Method).Run(workers), workers)
        );
        return new RankedMap(map.Features, map.Topology, merges, chains.Paths, arcs, tags, points, lineTags);
    }

    public TileSet Pack(PlanarMap map, RankedMap ranked)
    {
        (ChunkTree tree, IReadOnlyDictionary<ChunkKey, byte[]> chunks) = Chunker.Cut(
            ranked,
            options.ChunkCapacity,
            workers
        );
        return new TileSet(map.Summary.ToManifest(map.Topology, map.Points.Count, tree, options.Attribution), chunks);
    }

    private TileSet Tile(PlanarMap map)
    {
        TileSet set = Garbage.After(() =>
        {
            entering?.Invoke(BuildStage.Ranking);
            RankedMap ranked = Rank(map);
            entering?.Invoke(BuildStage.Packing);
            return Pack(map, ranked);
        });

        entering?.Invoke(BuildStage.Budgeting);
        var zooms = new ZoomThresholds(set, map, options, workers);
        if (zooms.DeepestCrowded is { } crowdedZoom)
            set = Garbage.After(() => Pack(map, Rank(map, crowdedZoom)));
        return zooms.ApplyTo(set);
    }

    private (MapSummary, FlatMap) Project(Func<SourceMap> read)
    {
        entering?.Invoke(BuildStage.Reading);
        SourceMap source = read();

        entering?.Invoke(BuildStage.Noding);
        LayerRole[] roles = Flattener.Roles(source, options.Control, options.Static);
        FlatMap flat = GridProjector.OnGrid(source, roles, workers);
        return (MapSummary.Of(source, roles, flat), flat);
    }

    private SharedMap Share((MapSummary Summary, FlatMap Flat) map)
    {
        FlatMap flat = map.Flat;
        ArcSet arcs = ArcBuilder.Build(flat.Paths, path => flat.Sources[path].IsRing, workers);
        return new SharedMap(
            map.Summary,
            flat.Features,
            flat.Sources,
            arcs,
            PointSet.Of(flat.Points, flat.PointFeatures, workers),
            PointSet.Of(flat.ControlPoints, null, workers)
        );
    }

    private sealed record SharedMap(
        MapSummary Summary,
        MapFeatures Features,
        PathSource[] Sources,
        ArcSet Arcs,
        PointSet Points,
        PointSet Control
    );
}

/// <summary>A map on the grid, with its topology, before anything is ranked.</summary>
internal sealed record PlanarMap(
    MapSummary Summary,
    MapFeatures Features,
    MapTopology Topology,
    PointSet Points,
    PointSet Control
);
