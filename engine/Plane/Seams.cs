using System.Runtime.InteropServices;

namespace TopoTiles.Engine.Plane;

/// <summary>
/// The vertices on the lines along which squares meet. Each square has its own vertices on its side of a seam. Once the
/// edges along it are split at all of them, the two sides have the same edges there.
/// </summary>
internal sealed class Seams
{
    // For each column, the y of its vertices. For each row, their x.
    private readonly Dictionary<double, List<double>> columns = [];
    private readonly Dictionary<double, List<double>> rows = [];

    /// <summary>Notes the positions that are on the border of their square.</summary>
    public void Add(in Box square, ReadOnlySpan<Position> positions)
    {
        foreach (Position p in positions)
        {
            if ((p.X == square.MinX) | (p.X == square.MaxX))
                StopsOn(columns, p.X).Add(p.Y);
            if ((p.Y == square.MinY) | (p.Y == square.MaxY))
                StopsOn(rows, p.Y).Add(p.X);
        }
    }

    /// <summary>Call it after the last <see cref="Add"/>.</summary>
    public void Sort()
    {
        foreach (List<double> stops in columns.Values.Concat(rows.Values))
            stops.Sort();
    }

    /// <summary>Adds a path to <paramref name="split"/>, with every noted vertex that its edges along a seam pass.</summary>
    public void Split(ReadOnlySpan<Position> path, PathsBuilder split)
    {
        split.Add(path[0]);
        for (int i = 1; i < path.Length; i++)
        {
            Position from = path[i - 1];
            Position to = path[i];
            if (from.X == to.X && columns.TryGetValue(from.X, out List<double>? stops))
                AddStops(from, to, Between(stops, from.Y, to.Y), split);
            else if (from.Y == to.Y && rows.TryGetValue(from.Y, out stops))
                AddStops(from, to, Between(stops, from.X, to.X), split);
            split.Add(to);
        }

        split.EndPath();
    }

    private static List<double> StopsOn(Dictionary<double, List<double>> lines, double line) =>
        CollectionsMarshal.GetValueRefOrAddDefault(lines, line, out _) ??= [];

    /// <summary>It may take in the ends themselves, which a <see cref="PathsBuilder"/> drops as repeats.</summary>
    private static ReadOnlySpan<double> Between(List<double> stops, double from, double to)
    {
        int first = stops.BinarySearch(Math.Min(from, to));
        int end = stops.BinarySearch(Math.Max(from, to));
        return CollectionsMarshal.AsSpan(stops)[(first < 0 ? ~first : first)..(end < 0 ? ~end : end)];
    }

    private static void AddStops(Position from, Position to, ReadOnlySpan<double> stops, PathsBuilder split)
    {
        bool rises = from.X < to.X || from.Y < to.Y;
        for (int i = 0; i < stops.Length; i++)
        {
            double stop = rises ? stops[i] : stops[^(i + 1)];
            split.Add(from.X == to.X ? new Position(from.X, stop) : new Position(stop, from.Y));
        }
    }
}
