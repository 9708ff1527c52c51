using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>A column or a row of the grid.</summary>
/// <param name="IsColumn">Whether it runs along y.</param>
/// <param name="Across">The coordinate that is the same all along it.</param>
internal readonly record struct SeamLine(bool IsColumn, double Across)
{
    public double Along(Position p) => IsColumn ? p.Y : p.X;

    public Position At(double along) => IsColumn ? new Position(Across, along) : new Position(along, Across);
}

/// <summary>A part of a column or row, from the lesser coordinate to the greater.</summary>
internal readonly record struct SeamSpan(SeamLine Line, double Low, double High)
{
    public Position Start => Line.At(Low);

    public Position End => Line.At(High);

    public static SeamSpan[] SidesOf(in Box square) =>
        [
            new(new SeamLine(IsColumn: false, square.MinY), square.MinX, square.MaxX),
            new(new SeamLine(IsColumn: false, square.MaxY), square.MinX, square.MaxX),
            new(new SeamLine(IsColumn: true, square.MinX), square.MinY, square.MaxY),
            new(new SeamLine(IsColumn: true, square.MaxX), square.MinY, square.MaxY),
        ];

    /// <exception cref="InvalidDataException">The two are in no one column or row.</exception>
    public static SeamSpan Between(Position a, Position b)
    {
        if (a.X != b.X && a.Y != b.Y)
            throw new InvalidDataException($"A cell has an edge from {a} to {b} that none of its children has.");

        SeamLine line = a.X == b.X ? new SeamLine(IsColumn: true, a.X) : new SeamLine(IsColumn: false, a.Y);
        return new SeamSpan(line, Math.Min(line.Along(a), line.Along(b)), Math.Max(line.Along(a), line.Along(b)));
    }

    /// <summary>Whether an edge in a square runs along one of its sides.</summary>
    public static bool IsOnFrame(in Box square, Position a, Position b) =>
        (a.X == b.X && (a.X == square.MinX || a.X == square.MaxX))
        || (a.Y == b.Y && (a.Y == square.MinY || a.Y == square.MaxY));

    /// <summary>The parts that are in none of <paramref name="taken"/>, in order.</summary>
    public IEnumerable<SeamSpan> Without(IEnumerable<SeamSpan> taken)
    {
        double low = Low;
        foreach (SeamSpan span in taken.Where(Overlaps).OrderBy(span => span.Low))
        {
            if (low < span.Low)
                yield return new SeamSpan(Line, low, span.Low);
            low = span.High;
        }

        if (low < High)
            yield return new SeamSpan(Line, low, High);
    }

    private bool Overlaps(SeamSpan other) => Line == other.Line && Low < other.High && other.Low < High;
}
