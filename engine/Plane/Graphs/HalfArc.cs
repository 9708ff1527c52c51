namespace TopoTiles.Engine.Plane.Graphs;

/// <summary>An arc, walked forwards or backwards.</summary>
internal readonly record struct HalfArc(int Index)
{
    public int Arc => Index >> 1;

    public bool IsBackward => (Index & 1) != 0;

    public HalfArc Twin => new(Index ^ 1);

    public static HalfArc Forward(int arc) => new(2 * arc);

    /// <summary>This half-arc, or its twin if <paramref name="reverse"/> is set.</summary>
    public HalfArc Reversed(bool reverse) => new(Index ^ (reverse ? 1 : 0));
}
