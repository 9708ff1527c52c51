using TopoTiles.Engine.Building.Spilling;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Cells;

/// <summary>Loads a cell of the source from the spill, and makes it planar.</summary>
internal sealed class LeafNoder
{
    private readonly List<MapFeature> features;
    private readonly List<FeatureFacts> facts;
    private readonly PathsBuilder paths;
    private readonly List<PathSource> sources;
    private readonly List<Position> points = [];
    private readonly List<int> pointFeatures = [];
    private readonly List<Position> control;
    private readonly List<Position> ghosts = [];

    // The last line or ring of the feature in hand.
    private Piece? previous;

    private LeafNoder(Load load)
    {
        features = new((int)load.Features);
        facts = new((int)load.Features);
        paths = new PathsBuilder((int)load.Positions + (2 * Frame.Sides));
        sources = new((int)load.Features);
        control = new((int)load.ControlPoints);
    }

    /// <exception cref="TooManyCrossingsException">Its edges cross more than <paramref name="mostCrossings"/> times.</exception>
    public static PlanarCell Node(SpilledCell cell, LayerRole[] roles, int mostCrossings, Workers workers)
    {
        var leaf = new LeafNoder(cell.Load);
        foreach (SpilledBatch batch in cell.Batches)
            batch.Block.Read(bytes => leaf.Add(new CellBatch(bytes)));

        var frame = new Frame(cell.Id.Square);
        frame.AddSides(leaf.paths);
        var points = PointSet.Of([.. leaf.points], [.. leaf.pointFeatures], workers);
        var control = PointSet.Of([.. leaf.control], null, workers);
        var ghosts = PointSet.Of([.. leaf.ghosts], null, workers);

        ArcSet graph = Noder.Node(
            leaf.Share(workers),
            [points.Tree, control.Tree, ghosts.Tree],
            workers,
            mostCrossings
        );
        var topology = MapTopology.Of(graph, [.. leaf.sources], workers, frame);
        var features = new MapFeatures([.. leaf.features], roles)
        {
            Indices = [.. leaf.facts.Select(feature => feature.Index)],
            WholeAreas = [.. leaf.facts.Select(feature => feature.Area)],
        };
        return new PlanarCell(cell.Id, features, topology, points, control, ghosts);
    }

    private ArcSet Share(Workers workers)
    {
        Paths all = paths.Build();
        return ArcBuilder.Build(all, IsWholeRing, workers);

        bool IsWholeRing(int path) =>
            path < sources.Count && sources[path].IsRing && all.Length(path) > 0 && all[path][0] == all[path][^1];
    }

    private void Add(CellBatch batch)
    {
        byte[] attributes = batch.Attributes.ToArray();
        int attributesUsed = 0;
        for (int feature = 0; feature < batch.FeatureCount; feature++)
        {
            // A huge feature goes on from one batch into the next.
            FeatureFacts known = batch.FactsOf(feature);
            int length = batch.AttributesOf(feature).Length;
            if (facts.Count == 0 || facts[^1].Index != known.Index)
            {
                features.Add(known.ToFeature(attributes.AsMemory(attributesUsed, length)));
                facts.Add(known);
                previous = null;
            }

            attributesUsed += length;
            AddPieces(batch, feature);
        }

        control.AddRange(batch.Control);
        ghosts.AddRange(batch.Ghosts);
    }

    private void AddPieces(CellBatch batch, int feature)
    {
        for (int index = batch.FirstPieceOf(feature); index < batch.EndPieceOf(feature); index++)
        {
            Piece piece = batch.PieceAt(index);
            if (piece.Kind == PartKind.Points)
            {
                AddPoints(batch.PositionsOf(index));
                continue;
            }

            int ring = previous?.Ring == piece.Ring ? sources[^1].Ring : paths.Count;
            int polygon = previous?.Polygon == piece.Polygon ? sources[^1].Polygon : paths.Count;
            sources.Add(
                new PathSource(features.Count - 1, piece.Kind, ring, polygon)
                {
                    Turns = piece.Turns,
                    FirstStep = (int)piece.FirstStep,
                    LastStep = (int)piece.LastStep,
                }
            );
            paths.Add(batch.PositionsOf(index));
            paths.EndPath();
            previous = piece;
        }
    }

    private void AddPoints(ReadOnlySpan<Position> run)
    {
        points.AddRange(run);
        for (int i = 0; i < run.Length; i++)
            pointFeatures.Add(features.Count - 1);
    }
}
