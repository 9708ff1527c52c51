using System.Globalization;
using System.Text;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Text;

/// <summary>Finds text encodings by the names that people and files give them, and by their marks.</summary>
internal static class Encodings
{
    private static readonly string[] CodePagePrefixes = ["", "cp", "ansi", "oem", "windows", "win", "ibm", "ms", "dos"];

    public static Encoding Windows1252 => field ??= ByCodePage(1252)!;

    /// <summary>The encoding that the <c>encoding</c> option names, if it is given.</summary>
    public static Encoding? FromOption(ReadOptions options) =>
        options.Encoding is not { } name
            ? null
            : ByName(name)
                ?? throw new MapException(
                    $"The encoding option is {Excerpt.Of(name)}, which is not a known encoding. Give a name such as utf-8, windows-1252 or shift_jis."
                );

    /// <summary>Takes IANA names, and what a .cpg holds: <c>1251</c>, <c>ANSI 1251</c>, <c>88591</c>, <c>UTF8</c>.</summary>
    public static Encoding? ByName(string name)
    {
        string bare = string.Concat(name.Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();
        if (bare is "utf8" or "utf8bom" or "utf8sig")
            return Encoding.UTF8;
        if (bare is "latin1" or "ansi")
            return Windows1252;
        if (NumberAfter("iso8859") is > 0 and < 17 || NumberAfter("8859") is > 0 and < 17)
            return ByCodePage(28590 + (NumberAfter("iso8859") ?? NumberAfter("8859"))!.Value);
        if (CodePagePrefixes.Select(NumberAfter).FirstOrDefault(number => number > 0) is { } page)
            return ByCodePage(page);
        return
            Find(() => CodePagesEncodingProvider.Instance.GetEncoding(name.Trim()) ?? Encoding.GetEncoding(name.Trim()))
                is { } named
            ? ByCodePage(named.CodePage)
            : null;

        int? NumberAfter(string prefix) =>
            bare.StartsWith(prefix, StringComparison.Ordinal)
            && int.TryParse(bare.AsSpan(prefix.Length), CultureInfo.InvariantCulture, out int number)
                ? number
                : null;
    }

    /// <summary>ASCII and Latin-1 are read as Windows-1252, as browsers do: text labelled so often has its quotes and its euro.</summary>
    public static Encoding? ByCodePage(int page) =>
        Find(() =>
            CodePagesEncodingProvider.Instance.GetEncoding(page is 20127 or 28591 ? 1252 : page)
            ?? Encoding.GetEncoding(page)
        );

    /// <summary>The name for a message. The <c>encoding</c> option takes its first word.</summary>
    public static string NameOf(Encoding encoding) =>
        encoding.CodePage switch
        {
            936 => "gbk",
            949 => "cp949 (euc-kr)",
            54936 => "gb18030 (gbk)",
            _ => encoding.WebName,
        };

    /// <summary>The same encoding, giving U+FFFD for bytes that mean nothing in it, and not a look-alike.</summary>
    public static Encoding MarkingFaults(Encoding encoding)
    {
        var marking = (Encoding)encoding.Clone();
        marking.DecoderFallback = new DecoderReplacementFallback("\uFFFD");
        return marking;
    }

    /// <summary>
    /// Whether an encoding writes other scripts with escapes and ASCII bytes, as ISO-2022 and HZ do.
    /// </summary>
    public static bool IsSevenBit(Encoding encoding) => encoding.CodePage is (>= 50220 and <= 50229) or 52936;

    /// <summary>The encoding that a byte-order mark shows, or the zero bytes of UTF-16 that has no mark.</summary>
    public static (Encoding? Encoding, int MarkLength) FromMark(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0xEF, 0xBB, 0xBF, 0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 6),
            [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
            [> 0, 0, > 0, 0, > 0, 0, ..] => (Encoding.Unicode, 0),
            [0, > 0, 0, > 0, 0, > 0, ..] => (Encoding.BigEndianUnicode, 0),
            _ => (null, 0),
        };

    private static Encoding? Find(Func<Encoding> get)
    {
        try
        {
            return get();
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }
}
