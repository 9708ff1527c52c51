using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Formats.TopoJson;

/// <summary>
/// Numbers a topology's arcs as they are first used. A TopoJSON arc holds its heights, so a border that neighbours
/// share in x and y is listed once for each set of heights that they give it.
/// </summary>
internal sealed class ArcTable
{
    private readonly ArcSet graph;
    private readonly int[] routeOffsets;
    private readonly int?[] numbersWithoutHeights;
    private readonly Dictionary<Part, int> numbersWithHeights = new(new SameArc());
    private readonly List<Part> arcs = [];

    public ArcTable(SourceMap map, Workers workers)
    {
        FlatMap flat = Flattener.AsItIs(map, new LayerRole[map.Layers.Count]);
        graph = ArcBuilder.Build(flat.Paths, path => flat.Sources[path].IsRing, workers, out routeOffsets);
        numbersWithoutHeights = new int?[graph.Count];
    }

    public IReadOnlyList<Part> Arcs => arcs;

    /// <summary>The arcs of a line or ring, with the ones' complement for one that it runs along backwards.</summary>
    /// <param name="path">How many lines and rings of the map come before it.</param>
    /// <param name="part">The line or ring.</param>
    public int[] Route(int path, Part part)
    {
        ReadOnlySpan<HalfArc> route = graph.Routes[path];

        // A part that is all one place has no arc in the graph.
        if (route.IsEmpty)
        {
            List<int> all = Walk(part, offset: 0);
            return [Add(part.Pick(all.Count > 1 ? all : [0, 0]))];
        }

        int[] numbers = new int[route.Length];
        List<int>? walk = part.HasHeights ? Walk(part, routeOffsets[path]) : null;
        int start = 0;
        for (int i = 0; i < route.Length; i++)
        {
            HalfArc half = route[i];
            if (walk is null)
            {
                numbers[i] = NumberWithoutHeights(half.Arc);
            }
            else
            {
                int edges = graph.Arcs.Length(half.Arc) - 1;
                int end = i == route.Length - 1 ? walk.Count - 1 : Advance(part, walk, start, edges);
                List<int> stretch = walk[start..(end + 1)];
                if (half.IsBackward)
                    stretch.Reverse();
                numbers[i] = NumberWithHeights(part.Pick(stretch));
                start = end;
            }

            if (half.IsBackward)
                numbers[i] = ~numbers[i];
        }

        return numbers;
    }

    /// <summary>A part's indices, without repeats. A ring is walked from some edges along, and closed.</summary>
    private static List<int> Walk(Part part, int offset)
    {
        ReadOnlySpan<Position> positions = part.Positions.Span;
        List<int> all = [.. Enumerable.Range(0, positions.Length)];
        int first = Advance(part, all, start: 0, offset);
        if (part.IsRing)
            all = [.. all[first..], .. all[..(first + 1)]];

        List<int> walk = [first];
        foreach (int index in all)
        {
            if (positions[index] != positions[walk[^1]] || !part.IsLevel(index, walk[^1]))
                walk.Add(index);
        }

        return walk;
    }

    /// <summary>The place in a walk that is some edges further on. A step straight up or down is no edge.</summary>
    private static int Advance(Part part, List<int> walk, int start, int edges)
    {
        ReadOnlySpan<Position> positions = part.Positions.Span;
        int at = start;
        for (int left = edges; left > 0; at++)
        {
            if (positions[walk[at]] != positions[walk[at + 1]])
                left--;
        }

        return at;
    }

    private int NumberWithoutHeights(int arc)
    {
        Paths all = graph.Arcs;
        ReadOnlyMemory<Position> positions = all.Positions.AsMemory(all.Starts[arc], all.Length(arc));
        return numbersWithoutHeights[arc] ??= Add(new(PartKind.Line, positions));
    }

    private int NumberWithHeights(Part arc)
    {
        if (numbersWithHeights.TryAdd(arc, arcs.Count))
            return Add(arc);
        return numbersWithHeights[arc];
    }

    private int Add(Part arc)
    {
        arcs.Add(arc);
        return arcs.Count - 1;
    }

    private sealed class SameArc : IEqualityComparer<Part>
    {
        public bool Equals(Part x, Part y) =>
            x.Positions.Span.SequenceEqual(y.Positions.Span) && x.Heights.Span.SequenceEqual(y.Heights.Span);

        public int GetHashCode(Part arc)
        {
            var hash = new HashCode();
            foreach (Position place in arc.Positions.Span)
                hash.Add(place);
            foreach (double height in arc.Heights.Span)
                hash.Add(height);
            return hash.ToHashCode();
        }
    }
}
