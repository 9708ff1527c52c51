namespace TopoTiles.Engine.Maps;

/// <summary>A line feature's passage along an arc. A line that runs over itself has several on one arc.</summary>
/// <param name="Feature">The feature.</param>
/// <param name="IsBackward">Whether it runs against the arc.</param>
/// <param name="Step">A number that never falls along the feature, so that a tile can draw it in the source's order.</param>
internal readonly record struct LineUse(int Feature, bool IsBackward, int Step)
{
    /// <summary>This use, or with <paramref name="reverse"/> the same as seen from the arc's other end.</summary>
    public LineUse Reversed(bool reverse) => this with { IsBackward = IsBackward != reverse };
}
