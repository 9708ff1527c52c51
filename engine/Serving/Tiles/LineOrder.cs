using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>Puts the paths of a line feature into the order that the source ran along them.</summary>
/// <param name="exact">The tile's paths before rounding, when only those that follow each other share an end.</param>
internal sealed class LineOrder(Paths exact)
{
    private const int None = -1;

    // For the uses of one step: the first that starts at each place, and for each use the next that starts there too.
    private readonly Dictionary<Position, int> firstStarting = [];
    private readonly List<int> nextStarting = [];
    private readonly HashSet<Position> ends = [];
    private readonly List<PathUse> linked = [];

    public void Sort(Span<PathUse> uses)
    {
        if (uses.Length < 2)
            return;

        uses.Sort(static (a, b) => a.Step != b.Step ? a.Step.CompareTo(b.Step) : a.Path.CompareTo(b.Path));
        int first = 0;
        while (first < uses.Length)
        {
            int end = first + 1;
            while (end < uses.Length && uses[end].Step == uses[first].Step)
                end++;
            if (end - first > 1)
                LinkByEnds(uses[first..end], first == 0 ? null : EndOf(uses[first - 1]));
            first = end;
        }
    }

    /// <summary>Uses have one step where chunks or the frame have cut an arc, and everywhere in chunks of format 1.</summary>
    private void LinkByEnds(Span<PathUse> uses, Position? reached)
    {
        linked.Clear();
        nextStarting.Clear();
        for (int i = 0; i < uses.Length; i++)
        {
            nextStarting.Add(firstStarting.GetValueOrDefault(StartOf(uses[i]), None));
            firstStarting[StartOf(uses[i])] = i;
            ends.Add(EndOf(uses[i]));
        }

        // First goes what carries on from the last step, and then the stretches that have a start. What is left are loops.
        if (reached is { } place)
            Follow(place, uses);
        foreach (PathUse use in uses)
        {
            if (!ends.Contains(StartOf(use)))
                Follow(StartOf(use), uses);
        }

        foreach (PathUse use in uses)
        {
            Follow(StartOf(use), uses);
            ends.Remove(EndOf(use));
        }

        linked.CopyTo(uses);
    }

    private void Follow(Position at, ReadOnlySpan<PathUse> uses)
    {
        while (firstStarting.Remove(at, out int index))
        {
            if (nextStarting[index] != None)
                firstStarting[at] = nextStarting[index];
            linked.Add(uses[index]);
            at = EndOf(uses[index]);
        }
    }

    private Position StartOf(PathUse use) => use.IsBackward ? exact[use.Path][^1] : exact[use.Path][0];

    private Position EndOf(PathUse use) => use.IsBackward ? exact[use.Path][0] : exact[use.Path][^1];
}
