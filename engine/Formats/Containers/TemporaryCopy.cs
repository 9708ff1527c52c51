using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Containers;

/// <summary>A stream's content on disk, for a format that cannot be read from start to end. The file goes when it is closed.</summary>
internal static class TemporaryCopy
{
    public static FileStream Of(Stream content, MapBuilder map)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.ReadWrite,
        };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        string folder = map.Options.Spill?.Folder ?? Path.GetTempPath();
        string path = Path.Combine(folder, $"topotiles-{Guid.NewGuid():N}.read");
        FileStream copy = null!;
        OnDisk(folder, () => copy = new DeletedOnClose(path, options, map));
        try
        {
            var buffer = new byte[1 << 16];
            long copied = 0;
            for (int read; (read = content.Read(buffer)) > 0; copied += read)
            {
                map.Limits.TemporaryBytes.Check(map.TemporaryBytes += read);
                OnDisk(folder, () => RandomAccess.Write(copy.SafeFileHandle, buffer.AsSpan(0, read), copied));
            }

            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    /// <summary>Tells a failure of the disk from one of the stream that is being copied.</summary>
    private static void OnDisk(string folder, Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (SpillException.IsCause(failure))
        {
            throw new SpillException(folder, failure);
        }
    }

    /// <summary>On Windows, SQLite cannot open a file that has <see cref="FileOptions.DeleteOnClose"/>.</summary>
    private sealed class DeletedOnClose(string path, FileStreamOptions options, MapBuilder map)
        : FileStream(path, options)
    {
        private readonly long heldBefore = map.TemporaryBytes;

        protected override void Dispose(bool disposing)
        {
            try
            {
                base.Dispose(disposing);
            }
            finally
            {
                if (disposing)
                    map.TemporaryBytes = heldBefore;
                if (disposing)
                    File.Delete(Name);
            }
        }
    }
}
