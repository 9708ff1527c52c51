namespace TopoTiles.Engine.Formats.Containers;

/// <summary>
/// Finds the files of each shapefile in a zip. They go by the bytes of their names, and by their order where a name
/// comes twice. Only a file that no .shp has by that rule may differ from its own in case or in encoding.
/// </summary>
internal sealed class SideFiles
{
    private readonly Dictionary<(string Stem, string Extension, int Copy), ZipEntry> exact = [];
    private readonly Dictionary<ZipEntry, int> copyOf = [];
    private readonly Dictionary<string, ZipEntry> unclaimed = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> shapeStems = new(StringComparer.OrdinalIgnoreCase);

    public SideFiles(ZipEntry[] entries)
    {
        foreach (var namesakes in entries.GroupBy(entry => (entry.StoredStem, entry.Extension)))
        {
            foreach ((int copy, ZipEntry entry) in namesakes.Index())
            {
                exact[(entry.StoredStem, entry.Extension, copy)] = entry;
                copyOf[entry] = copy;
            }
        }

        foreach (ZipEntry entry in entries)
        {
            if (entry.Extension == "shp")
                shapeStems.Add(entry.Stem);
            else if (Exact(entry, "shp") is null)
                unclaimed.TryAdd(entry.Path, entry);
        }
    }

    public ZipEntry? Find(ZipEntry shapes, string extension) =>
        Exact(shapes, extension) ?? unclaimed.GetValueOrDefault($"{shapes.Stem}.{extension}");

    public bool HasShapes(ZipEntry sideFile) => shapeStems.Contains(sideFile.Stem);

    private ZipEntry? Exact(ZipEntry entry, string extension) =>
        exact.GetValueOrDefault((entry.StoredStem, extension, copyOf[entry]));
}
