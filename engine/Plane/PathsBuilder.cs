namespace TopoTiles.Engine.Plane;

/// <summary>Collects <see cref="Paths"/>, and drops a position that repeats the one before it.</summary>
/// <param name="positions">
/// Where to put them until it is full. It may be the array that they are being read from.
/// </param>
internal sealed class PathsBuilder(Position[] positions)
{
    private readonly List<int> starts = [0];
    private int count;

    // The first vertex of the path that is being added to.
    private int start;

    public PathsBuilder(int capacity = 64)
        : this(FlatArray.Uninitialized<Position>(capacity)) { }

    public int Count => starts.Count - 1;

    public void Add(Position position)
    {
        if (count > start && positions[count - 1] == position)
            return;
        if (count == positions.Length)
            Array.Resize(ref positions, count + (count / 2) + 4);
        positions[count++] = position;
    }

    public void Add(ReadOnlySpan<Position> path)
    {
        if (path.IsEmpty)
            return;
        Add(path[0]);
        if (count + path.Length - 1 > positions.Length)
            Array.Resize(ref positions, count + (count / 2) + path.Length);

        // The room starts with the last position so far.
        Span<Position> room = positions.AsSpan(count - 1);
        int last = 0;
        foreach (Position position in path[1..])
        {
            if (position == room[last])
                continue;

            last++;
            room[last] = position;
        }

        count += last;
    }

    /// <summary>Ends the path, after closing it if it is a ring.</summary>
    public void EndPath(bool close = false)
    {
        if (close && count > start)
            Add(positions[start]);
        start = count;
        starts.Add(start);
    }

    public Paths Build() => new(positions, [.. starts]);
}
