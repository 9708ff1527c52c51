using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps;

/// <summary>Gathers a map's layers into a <see cref="FlatMap"/>.</summary>
internal static class Flattener
{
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
                int layer = names.Contains(name)
                    ? names.IndexOf(name)
                    : names.FindIndex(n => n.Equals(name, StringComparison.OrdinalIgnoreCase));
                if (layer < 0)
                    throw new MapException(
                        $"The option '{option}' names the layer '{name}', but the map's layers are: {string.Join(", ", names)}."
                    );
                roles[layer] = role;
            }
        }
    }

    /// <summary>Keeps the coordinates. There is one path for each line and ring, in order.</summary>
    public static FlatMap AsItIs(SourceMap map, LayerRole[] roles)
    {
        List<MapFeature> features = [];
        List<PathSource> sources = [];
        List<ReadOnlyMemory<Position>> paths = [],
            points = [],
            controlPoints = [];
        List<int> pointFeatures = [];
        List<LayerRole> drawn = [];
        foreach ((SourceLayer layer, LayerRole role) in map.Layers.Zip(roles))
        {
            if (role == LayerRole.Control)
            {
                controlPoints.AddRange(ControlPointsOf(layer));
                continue;
            }

            foreach (SourceFeature feature in layer.Features)
            {
                AddParts(feature.Parts);
                features.Add(new MapFeature(drawn.Count, feature.Id, feature.Attributes));
            }

            drawn.Add(role);
        }

        var builder = new PathsBuilder(paths.Sum(path => path.Length + 1));
        for (int path = 0; path < paths.Count; path++)
        {
            builder.Add(paths[path].Span);
            builder.EndPath(close: sources[path].IsRing);
        }

        var all = new MapFeatures([.. features], [.. drawn]);
        return new FlatMap(all, builder.Build(), [.. sources], Join(points), [.. pointFeatures], Join(controlPoints));

        void AddParts(Part[] parts)
        {
            int polygon = paths.Count;
            for (int index = 0; index < parts.Length; index++)
            {
                Part part = parts[index];
                if (part.Kind == PartKind.Points)
                {
                    points.Add(part.Positions);
                    for (int i = 0; i < part.Positions.Length; i++)
                        pointFeatures.Add(features.Count);
                    continue;
                }

                if (part.Kind != PartKind.Hole)
                    polygon = paths.Count;
                sources.Add(new PathSource(features.Count, part.Kind, paths.Count, polygon));
                paths.Add(part.Positions);
            }
        }
    }

    private static IEnumerable<ReadOnlyMemory<Position>> ControlPointsOf(SourceLayer layer)
    {
        if (layer.Features is FeatureList list && list.Batches.All(batch => batch.IsBarePoints))
            return list.Batches.Select(batch => new ReadOnlyMemory<Position>(batch.LoadPositions()));
        return layer
            .Features.SelectMany(feature => feature.Parts)
            .Select(part =>
                part.Kind == PartKind.Points
                    ? part.Positions
                    : throw new MapException(
                        $"The control layer '{layer.Name}' holds lines or polygons. Control layers hold points; to constrain with lines, use the option 'static'."
                    )
            );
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
