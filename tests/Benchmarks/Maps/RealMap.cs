using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Benchmarks.Maps;

/// <summary>A map that is named on the command line. Each file is a layer.</summary>
internal sealed record RealMap(string Name, int MaxZoom, string[] Files)
{
    public const string Syntax = "NAME:MAXZOOM:FILE,FILE";

    /// <summary>Returns null unless the text has the <see cref="Syntax"/>, and its files exist.</summary>
    public static RealMap? Parse(string text)
    {
        if (text.Split(':', 3) is not [string name, string zoom, string list] || !int.TryParse(zoom, out int maxZoom))
            return null;
        string[] files = list.Split(',');
        return files.All(File.Exists) ? new RealMap(name, maxZoom, files) : null;
    }

    public bool HasPoints() => Files.Any(HasPoints);

    private static bool HasPoints(string file)
    {
        using var spill = new Spill();
        return MapReader
            .ReadFile(file, "map", new ReadOptions { SkipAttributes = true, Spill = spill })
            .Layers.SelectMany(layer => layer.Features)
            .SelectMany(feature => feature.Parts)
            .Any(part => part.Kind == PartKind.Points);
    }
}
