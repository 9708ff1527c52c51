using TopoTiles.Engine.Maps;

namespace TopoTiles.Engine.Formats.Binary;

/// <summary>Reads a binary file a record at a time. Memory grows only as bytes arrive, so a false length costs nothing.</summary>
/// <param name="stream">The file.</param>
/// <param name="what">What to call it in a message, such as "The .shp".</param>
/// <param name="limits">For the size of a record.</param>
internal sealed class RecordStream(Stream stream, string what, ReadLimits limits)
{
    private const int UsualSize = 1 << 16;
    private const int HugeSize = 8 << 20;

    private byte[] buffer = new byte[UsualSize];
    private int start,
        end;

    public long Offset { get; private set; }

    public bool AtEnd => !Fill(1);

    public bool CanGoBack => stream.CanSeek;

    /// <summary>The next bytes, which last until the next call.</summary>
    public ReadOnlySpan<byte> Take(long count)
    {
        if (count < 0)
            throw Damaged("a length is negative");
        if (!Fill(count))
            throw new MapException(
                $"{what} ends too soon, at byte {Offset + end - start:N0}. It is damaged or was cut short: copy or export it again."
            );
        start += (int)count;
        Offset += count;
        return buffer.AsSpan(start - (int)count, (int)count);
    }

    public void Skip(long count)
    {
        for (; count > 0; count -= buffer.Length)
            Take(Math.Min(count, buffer.Length));
    }

    /// <summary>Goes to an offset, which may be an earlier one only if <see cref="CanGoBack"/>.</summary>
    public void MoveTo(long offset)
    {
        if (offset >= Offset && (!stream.CanSeek || offset - Offset < buffer.Length))
            Skip(offset - Offset);
        else
            (stream.Position, Offset, start, end) = (offset, offset, 0, 0);
    }

    /// <summary>Reads to the end, where a zip entry has the checksum of what came before.</summary>
    public void Finish() => stream.CopyTo(Stream.Null);

    public MapException Damaged(string problem) =>
        new($"{what} is damaged before byte {Offset:N0}: {problem}. Copy or export it again.");

    private bool Fill(long count)
    {
        while (end - start < count)
        {
            buffer.AsSpan(start, end - start).CopyTo(buffer);
            (start, end) = (0, end - start);
            if (buffer.Length > HugeSize && count < UsualSize)
                Array.Resize(ref buffer, UsualSize);
            if (end == buffer.Length)
            {
                limits.FeatureBytes.Check(count);
                Array.Resize(ref buffer, (int)Math.Min(count, 2L * buffer.Length));
            }

            int read = stream.Read(buffer.AsSpan(end));
            if (read == 0)
                return false;
            end += read;
        }

        return true;
    }
}
