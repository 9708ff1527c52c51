using System.Text;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Engine.Formats.Features;

/// <summary>Numbers attribute names in the order they are met, and applies <c>include</c> and <c>exclude</c>.</summary>
internal sealed class KeyTable(ReadOptions options)
{
    /// <summary>The number of an attribute that is not to be kept.</summary>
    public const int Dropped = -1;

    private readonly Dictionary<string, int> numbers = [],
        columnCopies = [];
    private readonly List<string?> names = [];
    private char[] scratch = new char[64];
    private int? idKey;

    /// <summary>The names by number. Null stands for the ids that are not integers, which are named last, so that the name is free.</summary>
    public IReadOnlyList<string?> Names => names;

    /// <summary>Every name met, whether kept or not.</summary>
    public IEnumerable<string> Met => numbers.Keys;

    /// <summary>The number of the attribute that holds ids which are not non-negative integers.</summary>
    public int IdKey => idKey ??= options.KeepNames || Keeps("id") ? Add(null) : Dropped;

    public int Number(string name)
    {
        if (numbers.TryGetValue(name, out int number))
            return number;
        options.Limits.Keys.Check(numbers.Count + 1);
        return numbers[name] = Keeps(name) ? Add(name) : Dropped;
    }

    public int Number(ReadOnlySpan<byte> utf8)
    {
        if (scratch.Length < utf8.Length)
            scratch = new char[utf8.Length];
        ReadOnlySpan<char> name = scratch.AsSpan(0, Encoding.UTF8.GetChars(utf8, scratch));
        return numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out int number)
            ? number
            : Number(name.ToString());
    }

    /// <summary>Numbers a table's column. A name that is taken gets a suffix, so that both columns are kept.</summary>
    public int Column(string name)
    {
        int copy = columnCopies[name] = columnCopies.GetValueOrDefault(name) + 1;
        return Number(Unused(copy == 1 ? name : $"{name}_{copy}", numbers.ContainsKey));
    }

    /// <summary><paramref name="name"/>, or the first of <c>name_2</c>, <c>name_3</c> and so on that is not taken.</summary>
    public static string Unused(string name, Func<string, bool> isTaken)
    {
        string candidate = name;
        for (int suffix = 2; isTaken(candidate); suffix++)
            candidate = $"{name}_{suffix}";
        return candidate;
    }

    private bool Keeps(string name) =>
        !options.SkipAttributes
        && (options.Include.Count == 0 || options.Include.Contains(name) || TippecanoeKeys.Has(name))
        && !options.Exclude.Contains(name);

    private int Add(string? name)
    {
        names.Add(name);
        return names.Count - 1;
    }
}
