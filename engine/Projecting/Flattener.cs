using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Reading;
using TopoTiles.Engine.Reading.Features;

namespace TopoTiles.Engine.Projecting;

/// <summary>Gathers a map's layers into a <see cref="FlatMap"/>.</summary>
internal static class Flattener
{
    private const int PositionsPerBlock = 1 << 16;

    /// <summary>Keeps the coordinates. There is one path for each line and ring, in order.</summary>
    public static FlatMap AsItIs(SourceMap map, LayerRole[] roles) => Gather(map, roles, cutsAtAntimeridian: false);

    /// <summary>Projects degrees to the Web Mercator grid. Points are rounded to it, and paths are not yet.</summary>
    public static FlatMap OnGrid(SourceMap map, LayerRole[] roles, Workers workers)
    {
        FlatMap flat = Gather(map, roles, cutsAtAntimeridian: true);
        Position[] positions = flat.Paths.Positions;
        workers.ForBlocks(flat.Paths.VertexCount, PositionsPerBlock, (start, end) =>
        {
            foreach (ref Position p in positions.AsSpan(start..end)) p = WebMercator.Project(p);
        });

        foreach (Position[] points in new[] { flat.Points, flat.ControlPoints })
        {
            workers.ForBlocks(points.Length, PositionsPerBlock, (start, end) =>
            {
                foreach (ref Position p in points.AsSpan(start..end)) p = WebMercator.Project(Globe.Wrap(p)).Rounded();
            });
        }

        // Positions that differed may now be equal, above all those beyond the highest latitude.
        var distinct = new PathsBuilder(positions);
        for (int path = 0; path < flat.Paths.Count; path++)
        {
            distinct.Add(flat.Paths[path]);
            distinct.EndPath();
        }

        return flat with { Paths = distinct.Build() };
    }

    /// <summary>Each layer's role, from the names that the user gave.</summary>
    public static LayerRole[] Roles(SourceMap map, IReadOnlyList<string> control, IReadOnlyList<string> @static)
    {
        var roles = new LayerRole[map.Layers.Count];
        List<string> names = [.. map.Layers.Select(layer => layer.Name)];
        Assign(@static, LayerRole.Static, "static");
        Assign(control, LayerRole.Control, "control");
        return roles;

        void Assign(IReadOnlyList<string> chosen, LayerRole role, string option)
        {
            foreach (string name in chosen)
            {
                int layer = names.Contains(name) ? names.IndexOf(name) : names.FindIndex(n => n.Equals(name, StringComparison.OrdinalIgnoreCase));
                if (layer < 0) throw new MapException($"The option '{option}' names the layer '{name}', but the map's layers are: {string.Join(", ", names)}.");
                roles[layer] = role;
            }
        }
    }

    private static FlatMap Gather(SourceMap map, LayerRole[] roles, bool cutsAtAntimeridian)
    {
        List<MapFeature> features = [];
        List<PathSource> sources = [];
        List<ReadOnlyMemory<Position>> paths = [], points = [], controlPoints = [];
        List<int> pointFeatures = [];
        List<LayerRole> drawn = [];
        List<string> warnings = [];
        foreach ((SourceLayer layer, LayerRole role) in map.Layers.Zip(roles))
        {
            if (role == LayerRole.Control)
            {
                controlPoints.AddRange(ControlPointsOf(layer));
                continue;
            }

            var cutter = new GlobeCutter(layer);
            foreach (SourceFeature feature in layer.Features)
            {
                AddParts(feature.Parts, cutsAtAntimeridian ? cutter.Cut(feature) : null);
                features.Add(new MapFeature(drawn.Count, feature.Id, feature.Attributes));
            }

            drawn.Add(role);
            warnings.AddRange(cutter.Warnings);
        }

        var builder = new PathsBuilder(paths.Sum(path => path.Length + 1));
        for (int path = 0; path < paths.Count; path++)
        {
            builder.Add(paths[path].Span);
            builder.EndPath(close: sources[path].IsRing);
        }

        var all = new MapFeatures([.. features], [.. drawn]);
        return new FlatMap(all, builder.Build(), [.. sources], Join(points), [.. pointFeatures], Join(controlPoints))
        {
            Warnings = warnings,
        };

        void AddParts(Part[] parts, List<Position[]>[]? pieces)
        {
            int polygon = paths.Count;
            for (int index = 0; index < parts.Length; index++)
            {
                Part part = parts[index];
                if (part.Kind == PartKind.Points)
                {
                    points.Add(part.Positions);
                    for (int i = 0; i < part.Positions.Length; i++) pointFeatures.Add(features.Count);
                    continue;
                }

                if (part.Kind != PartKind.Hole) polygon = paths.Count;
                var source = new PathSource(features.Count, part.Kind, paths.Count, polygon);
                if (pieces is null) paths.Add(part.Positions);
                else paths.AddRange(pieces[index].Select(piece => new ReadOnlyMemory<Position>(piece)));
                while (sources.Count < paths.Count) sources.Add(source);
            }
        }
    }

    private static IEnumerable<ReadOnlyMemory<Position>> ControlPointsOf(SourceLayer layer)
    {
        if (layer.Features is FeatureList list && list.Batches.All(batch => batch.IsBarePoints)) return list.Batches.Select(batch => new ReadOnlyMemory<Position>(batch.Positions));
        return layer.Features.SelectMany(feature => feature.Parts).Select(part => part.Kind == PartKind.Points ? part.Positions : throw new MapException(
            $"The control layer '{layer.Name}' holds lines or polygons. Control layers hold points; to constrain with lines, use the option 'static'."));
    }

    private static Position[] Join(List<ReadOnlyMemory<Position>> runs)
    {
        Position[] joined = FlatArray.Uninitialized<Position>(runs.Sum(run => run.Length));
        int filled = 0;
        foreach (ReadOnlyMemory<Position> run in runs)
        {
            run.Span.CopyTo(joined.AsSpan(filled));
            filled += run.Length;
        }

        return joined;
    }
}
