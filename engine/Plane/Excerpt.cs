using System.Text;

namespace TopoTiles.Engine.Plane;

/// <summary>Quotes a file's own text in a message: short, on one line, and with no control characters.</summary>
internal static class Excerpt
{
    private const int Longest = 60;

    public static string Of(string text)
    {
        var excerpt = new StringBuilder("\"");
        foreach (Rune rune in text.EnumerateRunes())
        {
            if (excerpt.Length > Longest)
                return excerpt.Append("...\"").ToString();
            excerpt.Append(Rune.IsControl(rune) ? "?" : rune.ToString());
        }

        return excerpt.Append('"').ToString();
    }

    public static string Of(ReadOnlySpan<byte> utf8) =>
        Of(Encoding.UTF8.GetString(utf8[..Math.Min(utf8.Length, 4 * Longest)]));

    /// <summary>The first few of some names, for a message that lists what there is.</summary>
    public static string OfEach(IEnumerable<string> names)
    {
        const int Most = 12;
        string[] first = [.. names.Take(Most + 1).Select(name => Of(name))];
        return first.Length > Most ? string.Join(", ", first[..Most]) + " and more" : string.Join(", ", first);
    }
}
