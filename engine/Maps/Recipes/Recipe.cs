namespace TopoTiles.Engine.Maps.Recipes;

/// <summary>A layer of the tiles that the recipe describes.</summary>
/// <param name="Name">Its name in the tiles.</param>
/// <param name="Sources">The layers of the input that feed it.</param>
/// <param name="Settings">Its own, over those of the map.</param>
/// <param name="Place">Where its sources are named, for a message.</param>
internal sealed record RecipeEntry(string Name, IReadOnlyList<string> Sources, LayerSettings Settings, string Place);

/// <summary>How the layers of the input become those of the tiles, from the flags and the recipe together.</summary>
internal sealed record Recipe
{
    /// <summary>It leaves every layer as it is.</summary>
    public static Recipe None { get; } = new();

    /// <summary>The one layer that all the input is put into, before the entries take from it.</summary>
    public string? Layer { get; init; }

    /// <summary>For the layers that no entry uses.</summary>
    public LayerSettings Defaults { get; init; } = LayerSettings.None;

    public IReadOnlyList<RecipeEntry> Entries { get; init; } = [];
}
