using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>The square that a tile is clipped to, in tile units: the tile with its buffer.</summary>
internal static class TileFrame
{
    public static readonly Box Box = new Box(0, 0, TileId.Extent, TileId.Extent).Grown(TileId.Buffer);

    /// <summary>The same as <see cref="TileId.Reach"/>.</summary>
    public static readonly Box Reach = Box.Grown(2);

    /// <summary>
    /// A spot just inside the frame's first unit. It is on the line between two columns of pixels, so rounding never
    /// carries a vertex across the ray to it.
    /// </summary>
    public static readonly Position Probe = new(Box.MinX + 0.5, Box.MinY);

    /// <summary>The frame as a closed path, with the tile on its left.</summary>
    public static Position[] Ring { get; } =
    [Box.Min, new(Box.MaxX, Box.MinY), Box.Max, new(Box.MinX, Box.MaxY), Box.Min];

    /// <summary>How far along the <see cref="Ring"/> a position on it is.</summary>
    public static double DistanceAlong(Position p)
    {
        double fromStart = p.X - Box.MinX + (p.Y - Box.MinY);
        return p.X >= p.Y ? fromStart : (4 * Box.Width) - fromStart;
    }
}
