using System.CommandLine;
using TopoTiles.Engine.Maps.Recipes;

namespace TopoTiles.Cli;

/// <summary>A map's options as flags, with the names that they have as blob metadata and query parameters.</summary>
internal sealed class MapFlags
{
    private readonly Dictionary<string, Option<string[]>> flags = [];

    /// <summary>Gives <paramref name="command"/> a flag for each of <paramref name="options"/>.</summary>
    public MapFlags(Command command, IEnumerable<(string Name, string Help)> options)
    {
        foreach (var (name, help) in options)
        {
            flags[name] = new Option<string[]>($"--{name}") { Description = help, Arity = ArgumentArity.OneOrMore };
            command.Options.Add(flags[name]);
        }
    }

    /// <summary>
    /// The options that were given, by name. A repeated flag makes a comma-separated list, and a recipe's file is read.
    /// </summary>
    public Dictionary<string, string> Values(ParseResult call)
    {
        var values = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, flag) in flags)
        {
            if (call.GetValue(flag) is { Length: > 0 } given)
                values[name] = string.Join(',', given);
        }

        if (values.TryGetValue(RecipeDocument.Option, out string? recipe))
            values[RecipeDocument.Option] = RecipeFile.TextOf(recipe);
        return values;
    }
}
