using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Spilling;

/// <summary>A layer that is drawn, and the places in the map of its features.</summary>
internal sealed record SpilledLayer(string Name, IReadOnlyList<FieldInfo> Fields, LayerRole Role, int First, int Count);

/// <summary>A map on the grid, in the spill, as the one cell that is the world.</summary>
/// <param name="World">The features and the control points.</param>
/// <param name="Layers">The layers that are drawn.</param>
/// <param name="HasControl">Whether there are control points.</param>
/// <param name="Warnings">Those of reading and projecting it.</param>
internal sealed record SpilledMap(
    SpilledCell World,
    IReadOnlyList<SpilledLayer> Layers,
    bool HasControl,
    IReadOnlyList<string> Warnings
)
{
    public LayerRole[] Roles => [.. Layers.Select(layer => layer.Role)];

    public int FeatureCount => Layers.Sum(layer => layer.Count);

    /// <summary>What the source has in a spill is freed as it is projected, and cannot be read again.</summary>
    public static SpilledMap Of(SourceMap source, TilingOptions options, Spill spill, Workers workers)
    {
        var weights = new Weights(options.MaxTileBytes);
        var hugeTurn = new Lock();
        List<SpilledBatch> batches = [];
        List<SpilledLayer> layers = [];
        List<string> warnings = [.. source.Warnings];
        foreach (
            (SourceLayer layer, LayerRole role) in source.Layers.Zip(
                Flattener.Roles(source, options.Control, options.Static)
            )
        )
        {
            int first = layers.Sum(before => before.Count);
            var notes = new LayerNotes(layer, weights);
            SpilledRun[] runs = workers.Map(FeatureRun.AllOf(layer), () => new Spiller(), Project);
            batches.AddRange(runs.SelectMany(run => run.Batches));
            if (role == LayerRole.Control)
                continue;

            LayerNotes all = runs.Aggregate(notes, (sum, run) => sum.With(run.Notes));
            layers.Add(new SpilledLayer(layer.Name, all.Fields, role, first, layer.Features.Count));
            warnings.AddRange(all.Warnings);

            // Huge runs take turns, each with buffers that go when it is done.
            SpilledRun Project(FeatureRun run, Spiller spiller)
            {
                if (!run.IsHuge)
                    return ProjectWith(run, spiller);
                lock (hugeTurn)
                    return ProjectWith(run, new Spiller());
            }

            SpilledRun ProjectWith(FeatureRun run, Spiller spiller)
            {
                LayerNotes runNotes = notes.ForRun();
                int index = first + run.First;
                foreach (SourceFeature feature in run.Read())
                {
                    if (role == LayerRole.Control)
                    {
                        spiller.AddControl(layer, feature);
                        continue;
                    }

                    runNotes.Add(feature);
                    spiller.Add(feature, index++, layers.Count, runNotes.Cutter);
                }

                run.Batch?.Free();
                return new SpilledRun(spiller.Flush(spill, weights), runNotes);
            }
        }

        var world = new SpilledCell(default, batches);
        if (world.Load.Features == 0)
            throw new MapException("The map has no feature with a geometry to draw.");
        return new SpilledMap(world, layers, world.Load.ControlPoints > 0, warnings);
    }

    private sealed record SpilledRun(List<SpilledBatch> Batches, LayerNotes Notes);
}
