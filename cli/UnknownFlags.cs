using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;

namespace TopoTiles.Cli;

/// <summary>
/// Finds the flags that the parser took for files or could not place, and says what may have been meant.
/// </summary>
internal static class UnknownFlags
{
    /// <exception cref="UsageException">There is such a flag.</exception>
    public static void Refuse(ParseResult call, string[] args)
    {
        Command root = call.RootCommandResult.Command,
            command = call.CommandResult.Command;
        bool isHelp = call.Action is HelpAction && call.Errors.Count == 0;
        bool isUnknownCommand = command == root && args is [var first, ..] && !first.StartsWith('-');
        if (isHelp || isUnknownCommand)
            return;

        var files = call.CommandResult.Children.OfType<ArgumentResult>().SelectMany(argument => argument.Tokens);
        HashSet<string> strays = [.. call.UnmatchedTokens, .. files.Select(file => file.Value)];
        string? flag = args.TakeWhile(arg => arg != "--")
            .FirstOrDefault(arg => arg is ['-', _, ..] && strays.Contains(arg) && !Path.Exists(arg));

        // What follows = may be a key, and is not repeated.
        if (flag is not null)
            throw new UsageException(Explain(flag.Split('=')[0], command, root));
    }

    private static string Explain(string flag, Command command, Command root)
    {
        if (command == root && Owners(flag, root) is { } commands)
            return $"The flag {flag} needs a command before it: {commands}.";
        if (command != root && Has(command, flag))
            return $"The flag {flag} goes after the command, {command.Name}.";

        string unknown = $"There is no flag {flag}{(command == root ? "" : $" for {command.Name}")}.";
        if (Owners(flag, root) is { } owners)
            return $"{unknown} It is a flag of {owners}. {NearestHere(flag, command)}";

        // With one dash, a long flag of ours would look like a short one of tippecanoe's with its value.
        string nearest = Nearest(flag, command);
        bool lacksDash = flag is ['-', not '-', _, _, _, ..] && Distance(flag, nearest) <= 1;
        if (lacksDash || TippecanoeFlags.Find(flag) is not { } theirs)
            return $"{unknown} {NearestHere(flag, command)}";

        if (theirs.Ours is not { } ours)
            return $"{unknown} It is tippecanoe's, and we have none like it{theirs.Remark}.";
        string where = Has(command, ours) ? "" : $" (in {Owners(ours, root)})";
        return $"{unknown} It is tippecanoe's, and ours is {ours}{where}{theirs.Remark}.";
    }

    private static bool Has(Command command, string flag) =>
        command.Options.Any(option => option.Name == flag || option.Aliases.Contains(flag));

    private static string? Owners(string flag, Command root)
    {
        string[] names = [.. root.Subcommands.Where(command => Has(command, flag)).Select(command => command.Name)];
        return names.Length == 0 ? null : string.Join(", ", names);
    }

    private static string NearestHere(string flag, Command command) => $"The nearest is {Nearest(flag, command)}.";

    /// <summary>
    /// A flag that was cut short, or run together with its value, is nearer than any that was mistyped.
    /// </summary>
    private static string Nearest(string flag, Command command)
    {
        string bare = Bare(flag);
        return command
            .Options.Select(option => option.Name)
            .Append("--help")
            .OrderByDescending(name => Distance(flag, name) <= 1 || SharesStart(Bare(name)))
            .ThenBy(name => Distance(flag, name))
            .First();

        bool SharesStart(string name) =>
            name.StartsWith(bare, StringComparison.Ordinal) || bare.StartsWith(name, StringComparison.Ordinal);
    }

    private static string Bare(string flag) => string.Concat(flag.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>How many letters must be added, removed, changed or swapped. Dashes and case do not count.</summary>
    private static int Distance(string flag, string other)
    {
        string a = Bare(flag),
            b = Bare(other);
        var edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
            edits[i, 0] = i;
        for (int j = 0; j <= b.Length; j++)
            edits[0, j] = j;
        for (int i = 1; i <= a.Length; i++)
        {
            for (int j = 1; j <= b.Length; j++)
            {
                int changed = edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(changed, Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1);
                bool isSwap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (isSwap)
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
            }
        }

        return edits[a.Length, b.Length];
    }
}
