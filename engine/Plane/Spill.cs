using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace TopoTiles.Engine.Plane;

/// <summary>
/// Keeps blocks of bytes that a later stage will want: in memory while they are few, and otherwise in one temporary
/// file. The file has no name once it is open, so not even a killed process leaves it behind. Any thread may use it.
/// </summary>
/// <param name="memoryBytes">How much to keep in memory at one time.</param>
/// <param name="folder">Where the file goes. By default, the system's temporary folder.</param>
internal sealed class Spill(long memoryBytes = Spill.DefaultMemoryBytes, string? folder = null) : IDisposable
{
    public const long DefaultMemoryBytes = 32 << 20;

    // A block's slot in the file is a power of two, so that a freed one fits a later block. Its unused end is a hole.
    private const int SmallestSlotBits = 9;

    private readonly Lock gate = new();
    private readonly Dictionary<int, Stack<long>> freeSlots = [];
    private SafeFileHandle? file;
    private long fileLength;
    private long bytesInMemory;

    private string Folder => folder ?? Path.GetTempPath();

    /// <exception cref="SpillException">The disk is full, or the folder cannot be written to.</exception>
    public Block Write<T>(ReadOnlySpan<T> items)
        where T : unmanaged
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(items);
        if (TryReserveMemory(bytes.Length))
            return new Block(this, bytes.ToArray());

        try
        {
            long offset = TakeSlot(bytes.Length);
            RandomAccess.Write(file!, bytes, offset);
            return new Block(this, offset, bytes.Length);
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new SpillException(Folder, failure);
        }
    }

    public void Dispose() => file?.Dispose();

    private static int SlotBits(int length) =>
        Math.Max(SmallestSlotBits, BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)length)));

    private bool TryReserveMemory(int length)
    {
        lock (gate)
        {
            if (bytesInMemory + length > memoryBytes)
                return false;
            bytesInMemory += length;
            return true;
        }
    }

    private long TakeSlot(int length)
    {
        lock (gate)
        {
            file ??= OpenFile();
            int bits = SlotBits(length);
            if (freeSlots.TryGetValue(bits, out Stack<long>? free) && free.TryPop(out long offset))
                return offset;

            offset = fileLength;
            fileLength += 1L << bits;
            return offset;
        }
    }

    private SafeFileHandle OpenFile()
    {
        string path = Path.Combine(Folder, $"topotiles-{Guid.NewGuid():N}.spill");
        FileOptions options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        SafeFileHandle handle = File.OpenHandle(
            path,
            FileMode.CreateNew,
            FileAccess.ReadWrite,
            FileShare.None,
            options
        );
        if (!OperatingSystem.IsWindows())
            File.Delete(path);
        return handle;
    }

    /// <summary>Bytes that were spilled. They can be read until they are freed.</summary>
    internal sealed class Block
    {
        private const long NotInFile = -1;

        private readonly Spill spill;
        private byte[]? bytes;
        private long offset = NotInFile;

        public Block(Spill spill, byte[] bytes)
        {
            this.spill = spill;
            this.bytes = bytes;
            Length = bytes.Length;
        }

        public Block(Spill spill, long offset, int length)
        {
            this.spill = spill;
            this.offset = offset;
            Length = length;
        }

        public int Length { get; }

        public T[] Read<T>()
            where T : unmanaged
        {
            T[] items = GC.AllocateUninitializedArray<T>(Length / Unsafe.SizeOf<T>());
            CopyTo(MemoryMarshal.AsBytes(items.AsSpan()));
            return items;
        }

        /// <summary>Lends the bytes to <paramref name="use"/>, which must not keep them.</summary>
        public TResult Read<TResult>(Func<ReadOnlySpan<byte>, TResult> use)
        {
            if (bytes is not null)
                return use(bytes);

            byte[] buffer = ArrayPool<byte>.Shared.Rent(Length);
            CopyTo(buffer.AsSpan(0, Length));
            TResult result = use(buffer.AsSpan(0, Length));
            ArrayPool<byte>.Shared.Return(buffer);
            return result;
        }

        /// <inheritdoc cref="Read{TResult}(Func{ReadOnlySpan{byte}, TResult})"/>
        public void Read(Action<ReadOnlySpan<byte>> use) =>
            Read(content =>
            {
                use(content);
                return content.Length;
            });

        public void Free()
        {
            lock (spill.gate)
            {
                if (bytes is not null)
                    spill.bytesInMemory -= Length;
                if (offset != NotInFile)
                {
                    spill.freeSlots.TryAdd(SlotBits(Length), new Stack<long>());
                    spill.freeSlots[SlotBits(Length)].Push(offset);
                }

                bytes = null;
                offset = NotInFile;
            }
        }

        private void CopyTo(Span<byte> target)
        {
            if (bytes is not null)
            {
                bytes.CopyTo(target);
                return;
            }

            ObjectDisposedException.ThrowIf(offset == NotInFile, this);
            for (int done = 0; done < target.Length; )
            {
                int read = RandomAccess.Read(spill.file!, target[done..], offset + done);
                done += read > 0 ? read : throw new EndOfStreamException("The temporary file was cut short.");
            }
        }
    }
}

/// <summary>The temporary file of a <see cref="Spill"/> cannot be written. Nothing is wrong with the map.</summary>
internal sealed class SpillException(string folder, Exception cause)
    : IOException(
        $"The map needs more temporary space than {folder} can give: {cause.Message.TrimEnd('.')}. "
            + "Free some, or name another folder in TMPDIR (TEMP on Windows).",
        cause
    );
