using System.Text;
using TopoTiles.Engine.Formats.Containers;

namespace TopoTiles.Engine.Formats.Text;

/// <summary>
/// Gives a text as UTF-8. ASCII passes straight through, and the encoding is chosen from what follows the first byte
/// that is not, however late that comes. This happens before any parsing, as the second byte of a character may look
/// like a backslash or a bar. The choice depends on the bytes alone, and not on how they arrive.
/// </summary>
/// <param name="source">The text, which is left open.</param>
/// <param name="choose">Is called once at most.</param>
internal sealed class DetectedText(Stream source, Func<TextSample, Encoding> choose) : ForwardStream
{
    private const int Block = 1 << 16,
        MostSampled = 1 << 22;

    private Stream? rest;
    private byte lastByte = (byte)' ';

    public override int Read(Span<byte> buffer)
    {
        if (rest is not null)
            return rest.Read(buffer);

        Span<byte> read = buffer[..source.Read(buffer[..Math.Min(buffer.Length, Block)])];
        int first = read.IndexOfAnyExceptInRange((byte)0, (byte)127);
        int ascii = first < 0 ? read.Length : first;
        if (ascii > 0)
            lastByte = read[ascii - 1];
        if (first < 0)
            return ascii;

        rest = Decode(read[first..]);
        return ascii > 0 ? ascii : rest.Read(buffer);
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            rest?.Dispose();
        base.Dispose(disposing);
    }

    private Stream Decode(ReadOnlySpan<byte> start)
    {
        // The byte before shows whether the first accent is within a Latin word.
        byte[] held = [lastByte, .. start];
        int length = held.Length;
        TextSample sample;
        do
        {
            Array.Resize(ref held, held.Length <= Block + 1 ? 2 * Block : 4 * held.Length);
            length += source.ReadAtLeast(held.AsSpan(length), held.Length - length, throwOnEndOfStream: false);
            sample = new();
            sample.Add(held.AsSpan(0, length), mayBeCut: length == held.Length);
        } while (length == held.Length && 4 * length <= MostSampled && !sample.IsEnough);

        Encoding encoding = choose(sample);
        var whole = new Rejoined(held.AsMemory(1..length), source);
        return encoding is UTF8Encoding ? whole : Encoding.CreateTranscodingStream(whole, encoding, Encoding.UTF8);
    }

    /// <summary>The bytes that were read for the sample, and then those after them.</summary>
    private sealed class Rejoined(ReadOnlyMemory<byte> held, Stream after) : ForwardStream
    {
        public override int Read(Span<byte> buffer)
        {
            if (held.IsEmpty)
                return after.Read(buffer);
            int count = Math.Min(buffer.Length, held.Length);
            held.Span[..count].CopyTo(buffer);
            held = held[count..];
            return count;
        }
    }
}
