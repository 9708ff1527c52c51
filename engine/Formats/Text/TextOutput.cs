using System.Globalization;
using System.Text;
using TopoTiles.Engine.Formats.Json;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Text;

/// <summary>Buffered UTF-8 text, with numbers in the shortest form that reads back as the same double.</summary>
internal sealed class TextOutput(Stream stream, CancellationToken cancel)
{
    private const int FlushAt = 1 << 16,
        LongestNumber = 32;

    private readonly ByteWriter buffer = new(2 * FlushAt);

    public void Write(char ascii) => buffer.Byte((byte)ascii);

    public void Write(ReadOnlySpan<byte> utf8) => buffer.Raw(utf8);

    public void Write(string text) => buffer.Raw(Encoding.UTF8.GetBytes(text));

    /// <summary>Writes a JSON string.</summary>
    public void Quote(ReadOnlySpan<byte> utf8) => JsonText.Quote(utf8, buffer);

    public void Quote(string text) => Quote(Encoding.UTF8.GetBytes(text));

    /// <summary>Writes a comma before every item but the first.</summary>
    public void Separate(int index)
    {
        if (index > 0)
            Write(',');
        if (buffer.Length >= FlushAt)
            Flush();
    }

    public void Format<T>(T number)
        where T : IUtf8SpanFormattable
    {
        Span<byte> text = stackalloc byte[LongestNumber];
        number.TryFormat(text, out int length, default, CultureInfo.InvariantCulture);
        Write(text[..length]);
    }

    /// <summary>Most coordinates have few decimals, and those are found far sooner by scaling than by the general method.</summary>
    public void Number(double value)
    {
        const double Scale = 1e8,
            Largest = 1e7;
        double scaled = Math.Round(Math.Abs(value) * Scale);
        if (!(scaled < Largest * Scale) || scaled / Scale != Math.Abs(value))
        {
            Format(value);
            return;
        }

        Span<byte> text = stackalloc byte[LongestNumber];
        int start = text.Length,
            point = text.Length - 9;
        for (ulong digits = (ulong)scaled; digits > 0 || start >= point; digits /= 10)
        {
            if (start - 1 == point)
                text[--start] = (byte)'.';
            text[--start] = (byte)('0' + (digits % 10));
        }

        // Some parsers take -0 for the integer 0.
        if (double.IsNegative(value))
            text[--start] = (byte)'-';
        Write(value == 0 && double.IsNegative(value) ? "-0.0"u8 : text[start..].TrimEnd((byte)'0').TrimEnd((byte)'.'));
    }

    /// <summary>Writes <c>[x,y]</c>, or <c>[x,y,z]</c> unless the height is NaN.</summary>
    public void Position(Position place, double height)
    {
        Write('[');
        Number(place.X);
        Write(',');
        Number(place.Y);
        if (!double.IsNaN(height))
        {
            Write(',');
            Number(height);
        }

        Write(']');
    }

    public void Positions(Part part)
    {
        ReadOnlySpan<Position> places = part.Positions.Span;
        Write('[');
        for (int i = 0; i < places.Length; i++)
        {
            Separate(i);
            Position(places[i], part.HeightAt(i));
        }

        Write(']');
    }

    public void EndLine()
    {
        Write('\n');
        if (buffer.Length >= FlushAt)
            Flush();
    }

    public void Flush()
    {
        cancel.ThrowIfCancellationRequested();
        stream.Write(buffer.Written);
        buffer.Clear();
    }
}
