using System.Globalization;
using System.Text;

namespace TopoTiles.Engine.Geodesy;

/// <summary>
/// A table of tab-separated text that is built into the assembly, and whose first line names its columns.
/// Rows are in the order of the number that each begins with. A map needs few, so the table is never parsed whole.
/// </summary>
internal sealed class Table
{
    private readonly byte[] bytes;
    private readonly string[] columns;

    /// <summary>Where each line begins, and then where one more would.</summary>
    private readonly List<int> starts = [];

    public Table(string name)
    {
        using Stream stream = typeof(Table).Assembly.GetManifestResourceStream(name)!;
        bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        foreach (Range line in bytes.AsSpan().Split((byte)'\n'))
            starts.Add(line.Start.Value);
        columns = Cells(0);
    }

    /// <summary>The number that each row begins with.</summary>
    public IEnumerable<int> Numbers => Enumerable.Range(1, Lines - 1).Select(NumberOf);

    private int Lines => starts.Count - 1;

    /// <summary>The rows that begin with this number.</summary>
    public IEnumerable<Row> Numbered(int number)
    {
        int first = 1,
            end = Lines;
        while (first < end)
        {
            int middle = (first + end) / 2;
            if (NumberOf(middle) < number)
                first = middle + 1;
            else
                end = middle;
        }

        for (int line = first; line < Lines && NumberOf(line) == number; line++)
            yield return new(columns, Cells(line));
    }

    /// <summary>The rows that hold <paramref name="text"/>, which may end with the line break after them.</summary>
    public IEnumerable<Row> Holding(string text)
    {
        byte[] sought = Encoding.ASCII.GetBytes(text);
        for (int line = 1; bytes.AsSpan(starts[line]).IndexOf(sought) is >= 0 and int found; line++)
        {
            int index = starts.BinarySearch(starts[line] + found);
            line = index >= 0 ? index : ~index - 1;
            yield return new(columns, Cells(line));
        }
    }

    private ReadOnlySpan<byte> Line(int line) => bytes.AsSpan(starts[line]..(starts[line + 1] - 1));

    private string[] Cells(int line) => Encoding.ASCII.GetString(Line(line)).Split('\t');

    private int NumberOf(int line)
    {
        ReadOnlySpan<byte> row = Line(line);
        return int.Parse(row[..row.IndexOf((byte)'\t')], CultureInfo.InvariantCulture);
    }
}

/// <summary>A row of a <see cref="Table"/>. An empty cell is null.</summary>
internal sealed class Row(string[] columns, string[] cells)
{
    public Area Area => new(this["west"], this["south"], this["east"], this["north"]);

    public double this[string column] => Number(column)!.Value;

    public string? Text(string column) =>
        cells.ElementAtOrDefault(Array.IndexOf(columns, column)) is { Length: > 0 } cell ? cell : null;

    public double? Number(string column) =>
        Text(column) is { } cell ? double.Parse(cell, CultureInfo.InvariantCulture) : null;

    /// <summary>In radians.</summary>
    public double? Angle(string column) => Number(column) is { } degrees ? double.DegreesToRadians(degrees) : null;
}
