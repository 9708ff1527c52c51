namespace TopoTiles.Engine.Building.Simplifying;

/// <summary>Where simplification stops. With neither a threshold nor a share, it goes as far as topology allows.</summary>
/// <param name="Threshold">The largest tag to remove.</param>
/// <param name="Kept">The share of the vertices to keep.</param>
/// <param name="IsPerLine">Whether that share is of each line, and not of the whole map.</param>
internal readonly record struct StopRule(double? Threshold, double? Kept, bool IsPerLine);
