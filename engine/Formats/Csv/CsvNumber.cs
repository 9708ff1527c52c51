using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using TopoTiles.Engine.Formats.Text;

namespace TopoTiles.Engine.Formats.Csv;

/// <summary>Numbers and angles as people type them into tables.</summary>
internal static partial class CsvNumber
{
    private const int Longest = 64;

    /// <summary>Reads a number with a point or a comma as its decimal mark.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out double value)
    {
        if (DecimalText.TryParse(text, out value))
            return true;
        if (text.Length > Longest || !text.Contains((byte)','))
            return false;
        Span<byte> pointed = stackalloc byte[text.Length];
        text.Replace(pointed, (byte)',', (byte)'.');
        return DecimalText.TryParse(pointed, out value);
    }

    /// <summary>
    /// Reads a number with grouped thousands, unless a lone point or comma could be its decimal mark.
    /// </summary>
    public static bool TryParseGrouped(ReadOnlySpan<byte> text, out double value, out byte decimalMark)
    {
        bool fitsPoint = WrittenNumber.TryRead(text, (byte)'.', out WrittenNumber pointed);
        bool fitsComma = WrittenNumber.TryRead(text, (byte)',', out WrittenNumber withComma);
        decimalMark = fitsPoint ? (byte)'.' : (byte)',';
        bool isGrouped =
            fitsPoint && fitsComma
                ? pointed.IsGrouped && withComma.IsGrouped
                : pointed.IsGrouped || withComma.IsGrouped;
        value = isGrouped ? WrittenNumber.Value(text, decimalMark) : 0;
        return isGrouped;
    }

    /// <summary>Reads such as <c>48°51'29.6"N</c>, <c>W 2.35°</c> and <c>−2.35</c>. A compass letter must be one of the two for this axis.</summary>
    public static bool TryParseAngle(ReadOnlySpan<byte> utf8, bool isLatitude, out double value)
    {
        value = 0;
        if (utf8.Length > Longest || Angle().Match(Encoding.UTF8.GetString(utf8)) is not { Success: true } angle)
            return false;
        string compass = (angle.Groups["before"].Value + angle.Groups["after"].Value).ToUpperInvariant();
        double[] parts =
        [
            .. angle
                .Groups["part"]
                .Captures.Select(part => double.Parse(part.Value.Replace(',', '.'), CultureInfo.InvariantCulture)),
        ];
        bool isNegative = angle.Groups["minus"].Success;
        if (
            compass.Length > 1
            || (
                compass.Length == 1
                && (isNegative || !(isLatitude ? "NS" : "EW").Contains(compass, StringComparison.Ordinal))
            )
        )
            return false;
        if (parts.Skip(1).Any(part => part >= 60) || !parts.SkipLast(1).All(double.IsInteger))
            return false;
        value =
            (isNegative || compass is "S" or "W" ? -1 : 1)
            * parts.Select((part, index) => part / Math.Pow(60, index)).Sum();
        return true;
    }

    [GeneratedRegex(
        """^'?\s*(?<before>[NSEW])?\s*((?<minus>[-−–])|\+)?(?<part>[0-9]+([.,][0-9]+)?)(\s*[°º](\s*(?<part>[0-9]+([.,][0-9]+)?)\s*['′’](\s*(?<part>[0-9]+([.,][0-9]+)?)\s*("|″|”|''))?)?)?\s*(?<after>[NSEW])?\s*$""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Angle();
}
