using System.Runtime.CompilerServices;
using TopoTiles.Engine.Formats.Text;

namespace TopoTiles.Engine.Formats.Csv;

/// <summary>How a cell spells a number, given which of the point and the comma is the decimal mark.</summary>
/// <param name="Digits">How many there are, before any exponent.</param>
/// <param name="Decimals">How many of them follow the decimal mark.</param>
/// <param name="GroupMark">The first byte of what parts the thousands, or 0.</param>
/// <param name="HasExponent">Whether it is such as <c>1.5e3</c>.</param>
/// <param name="IsShortest">Whether it has no groups, no exponent, a whole part, and no zero to spare.</param>
internal readonly record struct WrittenNumber(
    int Digits,
    int Decimals,
    byte GroupMark,
    bool HasExponent,
    bool IsShortest
)
{
    /// <summary>Different numbers of up to this many digits are always different doubles.</summary>
    public const int SafeDigits = 15;

    private const int Longest = 400;

    public bool IsGrouped => GroupMark != 0;

    /// <summary>
    /// Returns false for what is no number, or is more often a code: <c>01067</c>, <c>+33123</c>, <c>12E3</c>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryRead(ReadOnlySpan<byte> cell, byte decimalMark, out WrittenNumber number)
    {
        number = default;
        ReadOnlySpan<byte> rest = cell.StartsWith((byte)'-') ? cell[1..] : cell;
        int whole = CountDigits(rest);
        bool startsWithZero = rest.StartsWith((byte)'0');
        if (cell.Length > Longest || (startsWithZero && whole > 1))
            return false;
        rest = rest[whole..];

        ReadOnlySpan<byte> groupMark = whole is >= 1 and <= 3 && !startsWithZero ? GroupMarkAt(rest, decimalMark) : [];
        if (!groupMark.IsEmpty && !TryTakeGroups(ref rest, groupMark, ref whole))
            return false;

        int decimals = rest.StartsWith(decimalMark) ? CountDigits(rest[1..]) : 0;
        bool endsInZero = decimals > 0 && rest[decimals] == '0';
        if (decimals > 0)
            rest = rest[(decimals + 1)..];

        bool hasExponent = !rest.IsEmpty;
        if (whole + decimals == 0)
            return false;
        if (hasExponent && (!groupMark.IsEmpty || !IsExponent(rest, needsSign: decimals == 0)))
            return false;
        if ((hasExponent || whole > 300) && !CsvNumber.TryParse(cell, out _))
            return false;

        bool isShortest = groupMark.IsEmpty && !hasExponent && whole > 0 && !endsInZero;
        number = new(whole + decimals, decimals, groupMark.IsEmpty ? (byte)0 : groupMark[0], hasExponent, isShortest);
        return true;
    }

    /// <summary>The value of a cell that <see cref="TryRead"/> takes.</summary>
    public static double Value(ReadOnlySpan<byte> cell, byte decimalMark)
    {
        if (decimalMark == '.' && DecimalText.TryParse(cell, out double value))
            return value;

        Span<byte> plain = stackalloc byte[cell.Length];
        int length = 0;
        foreach (byte next in cell)
        {
            if (next == decimalMark)
                plain[length++] = (byte)'.';
            else if (char.IsAsciiLetterOrDigit((char)next) || next is (byte)'-' or (byte)'+')
                plain[length++] = next;
        }

        DecimalText.Read(plain[..length], 0, out value);
        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountDigits(ReadOnlySpan<byte> text)
    {
        int count = 0;
        while (count < text.Length && char.IsAsciiDigit((char)text[count]))
            count++;
        return count;
    }

    /// <summary>The other of the point and the comma, an apostrophe, or a space of any width.</summary>
    private static ReadOnlySpan<byte> GroupMarkAt(ReadOnlySpan<byte> text, byte decimalMark)
    {
        if (text.IsEmpty || text[0] == decimalMark)
            return [];
        if (".,' "u8.Contains(text[0]))
            return text[..1];
        if (text.StartsWith("\u00A0"u8))
            return text[..2];
        return text.StartsWith("\u202F"u8) || text.StartsWith("\u2009"u8) || text.StartsWith("’"u8) ? text[..3] : [];
    }

    /// <summary>Groups have three digits. In India, all but the last have two.</summary>
    private static bool TryTakeGroups(
        scoped ref ReadOnlySpan<byte> text,
        scoped ReadOnlySpan<byte> mark,
        ref int digits
    )
    {
        bool isIndian = mark[0] == ',' && digits <= 2 && CountDigits(text[1..]) == 2;
        while (text.StartsWith(mark))
        {
            int group = CountDigits(text[mark.Length..]);
            text = text[(mark.Length + group)..];
            digits += group;
            if (group != (isIndian && text.StartsWith(mark) ? 2 : 3))
                return false;
        }

        return digits <= SafeDigits;
    }

    /// <summary>A program would write 1.2E4 or 12E+3, and never 12E3.</summary>
    private static bool IsExponent(ReadOnlySpan<byte> text, bool needsSign) =>
        text is [(byte)'e' or (byte)'E', byte next, ..] && (!needsSign || next is (byte)'+' or (byte)'-');
}
