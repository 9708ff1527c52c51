using System.Buffers;
using System.Globalization;

namespace TopoTiles.Engine.Maps.Expressions;

/// <summary>Turns numbers into text and back as JavaScript does.</summary>
internal static class ScriptNumber
{
    // With more digits than these before the point, or zeros after it, a number is written with an exponent.
    private const int MostWholeDigits = 21;
    private const int MostLeadingZeros = 5;

    private static readonly SearchValues<char> DecimalCharacters = SearchValues.Create("0123456789+-.eE");

    /// <summary>NaN for text that is no number, and 0 for blank text.</summary>
    public static double Parse(string text) =>
        text.AsSpan().Trim() switch
        {
            "" => 0,
            "Infinity" or "+Infinity" => double.PositiveInfinity,
            "-Infinity" => double.NegativeInfinity,
            ['0', 'x' or 'X', _, ..] and var hexadecimal => InBase(16, hexadecimal[2..]),
            ['0', 'o' or 'O', _, ..] and var octal => InBase(8, octal[2..]),
            ['0', 'b' or 'B', _, ..] and var binary => InBase(2, binary[2..]),
            var other => Decimal(other),
        };

    public static string Format(double number)
    {
        if (!double.IsFinite(number))
            return number.ToString(CultureInfo.InvariantCulture);
        if (number <= 0)
            return number == 0 ? "0" : $"-{Format(-number)}";

        (string digits, int point) = ShortestDigits(number);
        if (point > MostWholeDigits || point < -MostLeadingZeros)
        {
            string mantissa = digits.Length == 1 ? digits : digits.Insert(1, ".");
            return string.Create(CultureInfo.InvariantCulture, $"{mantissa}e{point - 1:+0;-0}");
        }

        if (point <= 0)
            return $"0.{new string('0', -point)}{digits}";
        return point < digits.Length ? digits.Insert(point, ".") : digits.PadRight(point, '0');
    }

    /// <summary>With no zero at either end. The decimal point comes after <c>Point</c> of them.</summary>
    private static (string Digits, int Point) ShortestDigits(double number)
    {
        string[] parts = number.ToString("R", CultureInfo.InvariantCulture).Split('E');
        int exponent = parts.Length == 2 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0;
        int whole = parts[0].Split('.')[0].Length;
        string all = parts[0].Replace(".", "", StringComparison.Ordinal);
        int leadingZeros = all.Length - all.TrimStart('0').Length;
        return (all.Trim('0'), whole + exponent - leadingZeros);
    }

    private static double Decimal(ReadOnlySpan<char> text) =>
        !text.ContainsAnyExcept(DecimalCharacters)
        && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : double.NaN;

    private static double InBase(int radix, ReadOnlySpan<char> digits)
    {
        double number = 0;
        foreach (char character in digits)
        {
            int digit = "0123456789abcdef".IndexOf(char.ToLowerInvariant(character), StringComparison.Ordinal);
            if (digit < 0 || digit >= radix)
                return double.NaN;
            number = (number * radix) + digit;
        }

        return number;
    }
}
