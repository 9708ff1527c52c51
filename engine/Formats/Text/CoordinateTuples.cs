using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Text;

/// <summary>Reads the <c>x,y[,z] x,y[,z]</c> of KML and GML. People put spaces after the commas too.</summary>
internal static class CoordinateTuples
{
    private const int WithHeight = 3,
        WithMeasure = 4;

    private static ReadOnlySpan<byte> Space => " \t\r\n"u8;

    /// <summary>Adds the positions, and returns null, or else what is wrong.</summary>
    public static string? Read(ReadOnlySpan<byte> text, BatchBuilder into) => Read(text, into, WithHeight, out _);

    /// <summary>Also takes positions with a fourth number, which some programs add, and counts them.</summary>
    public static string? ReadLoosely(ReadOnlySpan<byte> text, BatchBuilder into, out int fourthNumbers) =>
        Read(text, into, WithMeasure, out fourthNumbers);

    private static string? Read(ReadOnlySpan<byte> text, BatchBuilder into, int mostNumbers, out int fourthNumbers)
    {
        fourthNumbers = 0;
        Span<double> numbers = stackalloc double[mostNumbers];
        for (text = text.TrimStart(Space); !text.IsEmpty; )
        {
            ReadOnlySpan<byte> tuple = text;
            int count = ReadTuple(ref text, numbers);
            if (count < 2)
                return Fault(tuple);
            if (count == WithMeasure)
            {
                if (MayHaveDecimalCommas(tuple[..^text.Length], numbers[2]))
                    return $"{Fault(tuple)}, which may have commas for decimal points";
                fourthNumbers++;
            }

            into.Add(numbers[0], numbers[1]);
            if (count >= WithHeight)
                into.SetHeight(numbers[2]);
        }

        return null;
    }

    /// <summary>Returns how many numbers the next tuple has, or 0 if it is faulty or has too many.</summary>
    private static int ReadTuple(ref ReadOnlySpan<byte> text, scoped Span<double> numbers)
    {
        for (int count = 0; count < numbers.Length; count++)
        {
            int end = DecimalText.Read(text, 0, out numbers[count]);
            if (end == 0 || !double.IsFinite(numbers[count]))
                return 0;
            if (end < text.Length && text[end] != ',' && !Space.Contains(text[end]))
                return 0;
            text = text[end..].TrimStart(Space);
            if (!text.StartsWith((byte)','))
                return count + 1;
            text = text[1..].TrimStart(Space);
            if (text.IsEmpty)
                return count + 1;
        }

        return 0;
    }

    /// <summary>
    /// <c>8,5,47,25</c> may well be 8.5 and 47.25, which is thousands of kilometres from 8 and 5. A third number of
    /// 0 is taken for the height that most files have.
    /// </summary>
    private static bool MayHaveDecimalCommas(ReadOnlySpan<byte> tuple, double third) =>
        !tuple.Contains((byte)'.') && Math.Abs(third) is > 0 and < 90;

    private static string Fault(ReadOnlySpan<byte> tuple) =>
        $"expected positions as x,y or x,y,z with spaces between them, but found {Excerpt.Of(tuple)}";
}
