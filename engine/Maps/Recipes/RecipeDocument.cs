using System.Text.Json;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps.Recipes;

/// <summary>The JSON of a recipe: map options, and the entries under <c>layers</c>.</summary>
internal sealed class RecipeDocument
{
    public const string Option = "recipe";
    public const string FileName = "recipe.json";
    public const string Owner = "the recipe";

    private const string Layers = "layers";
    private const string Source = "source";
    private const string Schema = "$schema";

    private readonly Dictionary<string, JsonPlace> members = [];

    /// <param name="text">Null for no recipe.</param>
    /// <exception cref="MapException">It is not JSON, or has a member that no recipe has.</exception>
    public RecipeDocument(string? text)
    {
        if (text is null)
            return;

        foreach ((string name, JsonPlace value) in ParseJson(text).Members($"an object, such as {Example}"))
        {
            if (name == "access")
                throw value.Wrong("a recipe cannot say who may read a map. Give the option access beside it.");
            if (name != Schema && !MapMembers.Contains(name))
                throw Unknown(value, name, MapMembers);
            members[name] = value;
        }
    }

    /// <summary>What may stand at the top.</summary>
    public static IEnumerable<string> MapMembers =>
        MapOptions.All.Select(option => option.Name).Where(name => name != Option).Prepend(Layers);

    public static IEnumerable<string> EntryMembers => LayerOption.All.Select(option => option.Name).Prepend(Source);

    private static string Example => """{"layers": {"roads": {"minzoom": 8}}}""";

    public static JsonPlace ParseJson(string text) => JsonPlace.Parse(text, Owner, Example);

    /// <summary>The options beside <c>layers</c> that are no layer options, as flags would give them.</summary>
    public IEnumerable<(string Name, string Text, JsonPlace Place)> MapFlags() =>
        members
            .Where(member => member.Key is not (Layers or Schema))
            .Where(member => !LayerOption.OfMap.Any(option => option.Name == member.Key))
            .Select(member => (member.Key, AsFlag(member.Value), member.Value));

    /// <summary>An entry wins over a flag, and a flag over what stands beside <c>layers</c>.</summary>
    /// <param name="flag">Gives an option's text, or null.</param>
    public Recipe ToRecipe(Func<string, string?> flag)
    {
        LayerSettings defaults = LayerSettings.None;
        foreach (LayerOption option in LayerOption.OfMap)
        {
            if (members.TryGetValue(option.Name, out JsonPlace value))
                defaults = option.Apply(defaults, value);
            if (flag(option.Name) is { } text)
                defaults = option.Apply(defaults, option.FromFlag(text));
        }

        if (!members.TryGetValue(Layers, out JsonPlace layers))
            return new Recipe { Defaults = defaults };

        List<(string Name, JsonPlace Value)> entries = layers.Members("an object, with an entry for each layer");
        long most = ReadLimits.Spilled.Layers.Most;
        if (entries.Count > most)
            throw layers.Wrong($"it is over the limit of {most} layers. Remove some.");
        return new Recipe
        {
            Defaults = defaults,
            Entries = [.. entries.Select(entry => Entry(entry.Name, entry.Value, defaults))],
        };
    }

    private static RecipeEntry Entry(string layer, JsonPlace place, LayerSettings defaults)
    {
        if (string.IsNullOrWhiteSpace(layer))
            throw place.Wrong("a layer has no name. Give it one.");

        var entry = new RecipeEntry(layer, [layer], defaults, place.ToString());
        foreach ((string name, JsonPlace value) in place.Members("an object, such as {\"minzoom\": 8}"))
        {
            if (name == Source)
                entry = entry with { Sources = SourcesAt(value), Place = value.ToString() };
            else if (LayerOption.All.FirstOrDefault(option => option.Name == name) is { } option)
                entry = entry with { Settings = option.Apply(entry.Settings, value) };
            else if (MapMembers.Contains(name))
                throw value.Wrong($"{Excerpt.Of(name)} holds for the whole map. Move it beside \"layers\".");
            else
                throw Unknown(value, name, EntryMembers);
        }

        if (entry.Settings is { MinZoom.Constant.Number: var min, MaxZoom.Constant.Number: var max } && min > max)
            throw place.Wrong($"minzoom is {min} and maxzoom is {max}, so no zoom would show the layer. Change one.");
        return entry;
    }

    private static string[] SourcesAt(JsonPlace value) =>
        value.Names() is [_, ..] names ? names : throw value.Wrong("it is empty. Name a layer of the input.");

    private static string AsFlag(JsonPlace value) =>
        value.Kind switch
        {
            JsonValueKind.String => value.Json.GetString()!,
            JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => value.Json.GetRawText(),
            JsonValueKind.Array => string.Join(',', value.Names()),
            _ => throw value.NotA("text, a number or a list of names"),
        };

    private static MapException Unknown(JsonPlace value, string name, IEnumerable<string> known) =>
        value.Wrong($"there is no option {Excerpt.Of(name)}. Here there may be: {string.Join(", ", known)}.");
}
