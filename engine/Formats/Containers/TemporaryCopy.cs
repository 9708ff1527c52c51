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
        var copy = new DeletedOnClose(
            Path.Combine(Path.GetTempPath(), $"topotiles-{Guid.NewGuid():N}.read"),
            options,
            map
        );
        try
        {
            var buffer = new byte[1 << 16];
            for (int read; (read = content.Read(buffer)) > 0; copy.Write(buffer, 0, read))
                map.Limits.TemporaryBytes.Check(map.TemporaryBytes += read);
            copy.Flush();
            copy.Position = 0;
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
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
