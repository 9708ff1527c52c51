using System.IO.Compression;

namespace TopoTiles.Engine.Formats.Containers;

/// <summary>Reads a gzipped file as it unpacks.</summary>
internal static class Gzip
{
    public static void Read(Input packed, string name, MapBuilder map, int depth)
    {
        try
        {
            using var unpacked = new GZipStream(new EndGuard(packed), CompressionMode.Decompress);
            using var input = new Input(unpacked, bytes => map.CountUnpacked(bytes));
            AnyFormat.Read(input, name, map, depth);
            input.Finish();
        }
        catch (InvalidDataException damage)
        {
            throw new MapException("The gzip is damaged, and cannot be unpacked. Make it again.", damage);
        }
    }

    /// <summary>
    /// <see cref="GZipStream"/> takes a cut stream for a short one. So one stray byte is put after the content:
    /// a whole gzip stops at it, and only a cut one asks for more.
    /// </summary>
    private sealed class EndGuard(Stream content) : ForwardStream
    {
        private bool gaveStrayByte;

        public override int Read(Span<byte> buffer)
        {
            int read = content.Read(buffer);
            if (read > 0 || buffer.IsEmpty)
                return read;
            if (gaveStrayByte)
                throw new MapException("The gzip ends too soon. It may have been cut short: copy or upload it again.");
            gaveStrayByte = true;
            buffer[0] = 0;
            return 1;
        }
    }
}
