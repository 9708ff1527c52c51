using System.IO.Compression;

namespace TopoTiles.Cli;

/// <summary>A map on disk as the one seekable stream that an upload is, with its options as a server can take them.</summary>
internal sealed record MapUpload(Stream Content, IReadOnlyDictionary<string, string> Options) : IDisposable
{
    private const string Control = "control";

    private static readonly string[] ShapefileParts = [".shp", ".shx", ".dbf", ".prj", ".cpg"];

    /// <summary>A loose shapefile is zipped with its other parts, and any map with the files that <c>control</c> names, as layers.</summary>
    public static MapUpload Open(string path, string id, IReadOnlyDictionary<string, string> options)
    {
        MapFile.Require(path);
        List<(string Path, string Layer)> files = [(path, id)];
        var sent = new Dictionary<string, string>(options);
        if (options.TryGetValue(Control, out string? names))
            sent[Control] = string.Join(
                ',',
                names
                    .Split(',', StringSplitOptions.TrimEntries)
                    .Select(name => File.Exists(name) ? Include(name) : name)
            );

        if (files.Count > 1 || IsShapefile(path))
            return new MapUpload(Spool(spool => Zip(files, spool)), sent);

        FileStream file = File.OpenRead(path);
        if (file.CanSeek)
            return new MapUpload(file, sent);
        using (file)
            return new MapUpload(Spool(file.CopyTo), sent);

        string Include(string points)
        {
            files.Add((points, $"{id}-{Control}-{files.Count}"));
            return files[^1].Layer;
        }
    }

    public void Dispose() => Content.Dispose();

    private static bool IsShapefile(string path) =>
        Path.GetExtension(path).Equals(".shp", StringComparison.OrdinalIgnoreCase);

    private static IEnumerable<string> PartsOf(string shapefile) =>
        Directory
            .GetFiles(Path.GetDirectoryName(Path.GetFullPath(shapefile))!)
            .Where(part =>
                Path.GetFileNameWithoutExtension(part)
                    .Equals(Path.GetFileNameWithoutExtension(shapefile), StringComparison.OrdinalIgnoreCase)
            )
            .Where(part => ShapefileParts.Contains(Path.GetExtension(part), StringComparer.OrdinalIgnoreCase))
            .Order(StringComparer.Ordinal);

    private static void Zip(List<(string Path, string Layer)> files, Stream spool)
    {
        using var zip = new ZipArchive(spool, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var (path, layer) in files)
        {
            foreach (string part in IsShapefile(path) ? PartsOf(path) : [path])
                zip.CreateEntryFromFile(part, layer + Path.GetExtension(part), CompressionLevel.Fastest);
        }
    }

    private static FileStream Spool(Action<Stream> write)
    {
        var spool = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16,
            FileOptions.DeleteOnClose
        );
        write(spool);
        spool.Position = 0;
        return spool;
    }
}
