using System.Globalization;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps;

/// <summary>A map's options, which have the same names as blob metadata, query parameters and flags.</summary>
internal sealed record MapOptions(ReadOptions Reading, TilingOptions Tiling)
{
    private const int SmallestBudget = 1000;
    private const double LargestTolerance = 512;

    public static IReadOnlyList<(string Name, string Help)> All { get; } =
    [
        ("method", "vw (the default), weighted (sharp spikes go sooner) or dp (consistent Douglas-Peucker)."),
        ("tolerance", "Detail to drop, in pixels of a 512-pixel tile. The default is 0.5."),
        ("maxzoom", "The zoom at which every vertex shows. By default it follows from the data."),
        ("maxtilebytes", "The budget for a gzipped tile. The default is 500000."),
        ("control", "Layers of points that constrain lines and are never drawn, separated by commas."),
        ("static", "Layers that constrain others and are never simplified, separated by commas."),
        ("crs", "The coordinate system, as an EPSG code or WKT, for a file that does not say."),
        ("encoding", "The text encoding, for a file that does not say."),
        ("include", "The attributes to keep, separated by commas. The default is all."),
        ("exclude", "The attributes to drop, separated by commas."),
        ("attribution", "The credit that clients show."),
    ];

    /// <summary>Names may be in any case. Other names, and blank values, are ignored.</summary>
    /// <exception cref="MapException">A value cannot be used.</exception>
    public static MapOptions Parse(IReadOnlyDictionary<string, string> values)
    {
        var defaults = new TilingOptions();
        return new MapOptions(
            new ReadOptions
            {
                Crs = Text("crs"),
                Encoding = Text("encoding"),
                Include = List("include"),
                Exclude = List("exclude"),
            },
            new TilingOptions
            {
                Method = Text("method")?.ToLowerInvariant() switch
                {
                    null or "vw" => SimplificationMethod.Visvalingam,
                    "weighted" => SimplificationMethod.Weighted,
                    "dp" => SimplificationMethod.DouglasPeucker,
                    _ => throw Wrong("method", "vw, weighted or dp"),
                },
                Tolerance = Number("tolerance", 0, LargestTolerance, NumberStyles.Float, "a number of pixels")
                    ?? defaults.Tolerance,
                MaxZoom = (int?)Number("maxzoom", 0, TileId.MaxZoom, NumberStyles.Integer, "a whole number"),
                MaxTileBytes = (int?)Number(
                    "maxtilebytes",
                    SmallestBudget,
                    int.MaxValue,
                    NumberStyles.Integer,
                    "a whole number of bytes"
                )
                    ?? defaults.MaxTileBytes,
                Control = List("control"),
                Static = List("static"),
                Attribution = Text("attribution"),
            }
        );

        string? Text(string name) =>
            values.FirstOrDefault(pair => pair.Key.Equals(name, StringComparison.OrdinalIgnoreCase)).Value?.Trim()
                is { Length: > 0 } text
                ? text
                : null;

        string[] List(string name) =>
            Text(name)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];

        double? Number(string name, double least, double most, NumberStyles styles, string kind)
        {
            if (Text(name) is not { } text)
                return null;
            bool isValid =
                double.TryParse(text, styles, CultureInfo.InvariantCulture, out double number)
                && number >= least
                && number <= most;
            return isValid ? number : throw Wrong(name, $"{kind} from {least} to {most}");
        }

        MapException Wrong(string name, string expected) =>
            new($"The option '{name}' must be {expected}, not '{Text(name)}'.");
    }
}
