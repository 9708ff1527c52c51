namespace TopoTiles.Engine.Plane;

/// <summary>
/// The border of a cell. It is part of the cell's graph, so it closes the faces that it cuts, and like any border that
/// never goes it keeps ranking from reaching outside. That is why cells can be ranked apart.
/// </summary>
/// <param name="Square">The cell.</param>
internal readonly record struct Frame(Box Square)
{
    public const int Sides = 4;

    /// <summary>
    /// The spot at which a cell is told what covers it. It is on the line between two columns of the grid, so rounding
    /// never carries a vertex across the ray to it.
    /// </summary>
    public static Position ProbeOf(in Box square) => new(square.MinX + 0.5, square.MinY);

    /// <summary>The corners in order, with the cell on the left, and the first again.</summary>
    public Position[] Ring =>
        [Square.Min, new(Square.MaxX, Square.MinY), Square.Max, new(Square.MinX, Square.MaxY), Square.Min];

    /// <summary>Whether a position of the cell is on its border.</summary>
    public bool Touches(Position p) => IsOnColumn(p) | IsOnRow(p);

    /// <summary>Whether an edge of the cell lies along its border.</summary>
    public bool Carries(Position from, Position to) =>
        ((from.X == to.X) & IsOnColumn(from)) | ((from.Y == to.Y) & IsOnRow(from));

    public bool IsCorner(Position p) => IsOnColumn(p) & IsOnRow(p);

    /// <summary>Adds a path for each side.</summary>
    public void AddSides(PathsBuilder paths)
    {
        Position[] ring = Ring;
        for (int side = 0; side < Sides; side++)
        {
            paths.Add(ring.AsSpan(side, 2));
            paths.EndPath();
        }
    }

    private bool IsOnColumn(Position p) => (p.X == Square.MinX) | (p.X == Square.MaxX);

    private bool IsOnRow(Position p) => (p.Y == Square.MinY) | (p.Y == Square.MaxY);
}
