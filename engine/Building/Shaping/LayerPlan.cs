using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Maps.Recipes;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Shaping;

/// <summary>A layer of the tiles, with the layers that it is to be made from.</summary>
internal sealed record LayerPlan(string Name, IReadOnlyList<SourceLayer> Sources, LayerSettings Settings)
{
    public bool IsControl { get; private init; }

    /// <summary>The sources that a later layer needs too. The others can be freed as they are read.</summary>
    public IReadOnlyList<SourceLayer> NeededLater { get; private init; } = [];

    public bool ChangesNothing =>
        Settings == LayerSettings.None
        && Sources is [SourceLayer only]
        && NeededLater.Count == 0
        && !only.Keys.Any(TippecanoeKeys.Has);

    private IEnumerable<string> Keys =>
        Sources.SelectMany(source => source.Keys).Where(key => !TippecanoeKeys.Has(key));

    /// <summary>The recipe's entries, and then the layers that none of them uses.</summary>
    public static List<LayerPlan> AllOf(IReadOnlyList<InputLayer> inputs, Recipe recipe, Action<string> warn)
    {
        HashSet<string> used = [];
        List<LayerPlan> plans = [];
        foreach (RecipeEntry entry in recipe.Entries)
        {
            InputLayer[] sources = [.. entry.Sources.Select(name => Find(name, entry)).OfType<InputLayer>().Distinct()];
            used.UnionWith(sources.Select(source => source.Name));
            if (sources.Length > 0 && !entry.Settings.DropsAll)
                plans.Add(new LayerPlan(entry.Name, [.. sources.SelectMany(source => source.Parts)], entry.Settings));
        }

        foreach (InputLayer input in inputs.Where(input => !used.Contains(input.Name)))
        {
            LayerSettings settings = input.IsControl ? LayerSettings.None : recipe.Defaults;
            if (!settings.DropsAll)
                plans.Add(new LayerPlan(FreeName(input.Name), input.Parts, settings) { IsControl = input.IsControl });
        }

        ReadLimits.Spilled.Layers.Check(plans.Count);
        return [.. plans.Select((plan, index) => plan.Before(plans[(index + 1)..]))];

        InputLayer? Find(string name, RecipeEntry entry)
        {
            InputLayer? found = inputs.FirstOrDefault(input => input.Name == name);
            if (found is null)
            {
                string all = Excerpt.OfEach(inputs.Select(input => input.Name));
                warn($"In {entry.Place}: the input has no layer {Excerpt.Of(name)}. It has {all}.");
            }

            return found;
        }

        string FreeName(string name)
        {
            string free = name;
            for (int suffix = 2; IsTaken(free) || (free != name && inputs.Any(input => input.Name == free)); suffix++)
                free = $"{name}_{suffix}";
            if (free != name)
            {
                warn(
                    $"The recipe makes a layer {Excerpt.Of(name)} from others, so the input's own is named "
                        + $"{Excerpt.Of(free)}. To drop that, make it the source of an entry with \"filter\": false."
                );
            }

            return free;
        }

        bool IsTaken(string name) => plans.Exists(plan => plan.Name == name);
    }

    /// <summary>A warning for each attribute that is in none of the layers for which it was named.</summary>
    public static IEnumerable<string> UnknownAttributes(List<LayerPlan> plans)
    {
        Dictionary<string, HashSet<string>> keysOf = plans.ToDictionary(
            plan => plan.Name,
            plan => plan.Keys.ToHashSet()
        );
        IEnumerable<IGrouping<Mention, HashSet<string>>> mentions =
            from plan in plans
            from mention in plan.Settings.Mentions
            group keysOf[plan.Name] by mention;
        foreach (IGrouping<Mention, HashSet<string>> layers in mentions)
        {
            (string name, string place) = layers.Key;
            if (layers.Any(keys => keys.Contains(name)))
                continue;

            string[] all = [.. layers.SelectMany(keys => keys).Distinct().Order(StringComparer.Ordinal)];
            string? near = Array.Find(all, key => key.Equals(name, StringComparison.OrdinalIgnoreCase));
            string there = near is null ? $"There are {Excerpt.OfEach(all)}" : $"There is {Excerpt.Of(near)}";
            string hint = all.Length == 0 ? "There are none" : there;
            yield return $"In {place}: no feature has the attribute {Excerpt.Of(name)}. {hint}.";
        }
    }

    /// <summary>A warning for each <c>sum</c> whose layers have no clusters.</summary>
    public static IEnumerable<string> IdleSums(List<LayerPlan> plans) =>
        from plan in plans
        where plan.Settings.Sum.Count > 0
        group plan by plan.Settings.Sum[0].Place into layers
        where layers.All(layer => layer.Settings.Cluster == 0)
        select $"In {layers.Key}: there are no clusters to add up. Give the option cluster too.";

    public SourceLayer AsItIs() => Sources[0] with { Name = Name };

    private LayerPlan Before(List<LayerPlan> later) =>
        this with
        {
            NeededLater = [.. Sources.Where(source => later.Exists(plan => plan.Sources.Contains(source)))],
        };
}
