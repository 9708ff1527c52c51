namespace TopoTiles.Engine.Maps;

/// <summary>Keeps a map's warnings few enough to read, and to store.</summary>
internal static class MapWarnings
{
    private const int Most = 50;

    public static List<string> First(List<string> warnings) =>
        warnings.Count <= Most
            ? warnings
            : [.. warnings.Take(Most - 1), $"There are {warnings.Count - Most + 1:N0} more warnings."];
}
