namespace TopoTiles.Service.Storage;

/// <summary>
/// An upload as a seekable stream that fetches blocks just ahead of its reader, so that an upload needs neither disk nor
/// memory of its own size. Reads block: use it from a thread of its own.
/// </summary>
internal sealed class UploadStream(UploadContainer container, Upload upload, CancellationToken cancel) : Stream
{
    // Azurite reads a range of 4 MiB or less twice, to hash it.
    private const int BlockSize = 5 << 20;
    private const int BlocksAhead = 2;

    // Enough for a reader that takes turns between two files of an archive.
    private const int BlocksKept = 2 * (1 + BlocksAhead);

    // From the least recently wanted to the most.
    private readonly List<(long Index, Task<byte[]> Bytes)> blocks = [];
    private (long Index, byte[] Bytes) current = (-1, []);

    /// <summary>Why a fetch failed. A reader may have wrapped that error as a fault of the file, which it is not.</summary>
    public Exception? Fault { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => upload.Length;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        if (Position >= Length)
            return 0;
        var (index, offset) = Math.DivRem(Position, BlockSize);
        if (index != current.Index)
            current = (index, Await(index));

        int count = Math.Min(buffer.Length, current.Bytes.Length - (int)offset);
        current.Bytes.AsSpan((int)offset, count).CopyTo(buffer);
        Position += count;
        return count;
    }

    public override long Seek(long offset, SeekOrigin origin)
    {
        long target =
            offset
            + origin switch
            {
                SeekOrigin.Begin => 0,
                SeekOrigin.Current => Position,
                _ => Length,
            };
        return Position = target >= 0 ? target : throw new IOException("A seek went before the start of the file.");
    }

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        blocks.Clear();
        current = (-1, []);
        base.Dispose(disposing);
    }

    private byte[] Await(long index)
    {
        // The present block's array may be filled again from here on.
        current = (-1, []);
        Task<byte[]> wanted = Want(index);
        for (long ahead = index + 1; ahead <= index + BlocksAhead && ahead * BlockSize < Length; ahead++)
            Want(ahead);
        try
        {
            return wanted.GetAwaiter().GetResult();
        }
        catch (Exception error)
        {
            Fault = error;
            throw;
        }
    }

    private Task<byte[]> Want(long index)
    {
        int at = blocks.FindIndex(block => block.Index == index);
        Task<byte[]>? leaving = null;
        if (at >= 0 || blocks.Count == BlocksKept)
        {
            leaving = blocks[Math.Max(at, 0)].Bytes;
            blocks.RemoveAt(Math.Max(at, 0));
        }

        blocks.Add(
            (
                index,
                at >= 0
                    ? leaving!
                    : FetchAsync(
                        index * BlockSize,
                        leaving is { IsCompletedSuccessfully: true } ? leaving.Result : null
                    )
            )
        );
        return blocks[^1].Bytes;
    }

    private async Task<byte[]> FetchAsync(long offset, byte[]? spare)
    {
        int length = (int)Math.Min(BlockSize, Length - offset);
        byte[] bytes = spare?.Length == length ? spare : GC.AllocateUninitializedArray<byte>(length);
        await container.ReadAsync(upload.Id, offset, bytes, cancel);
        return bytes;
    }
}
