using System.Runtime.InteropServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// An edge that a ray from a feature crosses or that the feature lies on, with the totals up to and including it.
/// </summary>
internal readonly record struct Crossing(int Edge, int Winding, int Touches);

/// <summary>
/// Makes da Silva and Wu's arrays of crossings. It skips blocks of 8, 64, 512… consecutive edges whose box the ray
/// misses.
/// </summary>
internal sealed class CrossingFinder
{
    private const int BitsPerLevel = 3;
    private const int Fanout = 1 << BitsPerLevel;

    private readonly Position[] at;
    private readonly Box[][] levels;
    private readonly List<Crossing> found = [];

    public CrossingFinder(Paths paths)
    {
        at = paths.Positions;
        List<Box[]> built = [BoxesOfSmallestBlocks(paths)];
        while (built[^1].Length > 1)
            built.Add([.. built[^1].Chunk(Fanout).Select(BoundsOf)]);
        levels = [.. built];
    }

    /// <summary>
    /// For the edges from vertex <paramref name="first"/> to <paramref name="last"/>. The result starts with an entry
    /// of no crossings, and is valid until the next call.
    /// </summary>
    public ReadOnlySpan<Crossing> Find(int first, int last, Position feature)
    {
        var ray = new Box(feature.X, double.NegativeInfinity, feature.X, feature.Y);
        found.Clear();
        found.Add(default);
        int edge = first;
        while (edge < last)
        {
            int missed = LevelsMissed(edge, ray);
            int end = (int)Math.Min(last, EndOfBlock(edge, level: Math.Max(missed - 1, 0)));
            if (missed == 0)
                AddCrossings(edge, end, feature, ray);
            edge = end;
        }

        return CollectionsMarshal.AsSpan(found);
    }

    private static Box[] BoxesOfSmallestBlocks(Paths paths)
    {
        var boxes = new Box[(paths.VertexCount + Fanout - 1) / Fanout];
        for (int block = 0; block < boxes.Length; block++)
        {
            // A block's last edge ends at the first vertex of the next.
            int start = block * Fanout;
            int end = Math.Min(start + Fanout + 1, paths.VertexCount);
            boxes[block] = Box.Of(paths.Positions.AsSpan(start..end));
        }

        return boxes;
    }

    private static Box BoundsOf(Box[] boxes) => boxes.Aggregate((all, box) => all.With(box));

    /// <summary>The power of two that is the number of edges in a block.</summary>
    private static int BitsOf(int level) => BitsPerLevel * (level + 1);

    private static long EndOfBlock(int edge, int level)
    {
        long block = (long)edge >> BitsOf(level);
        return (block + 1) << BitsOf(level);
    }

    /// <summary>How many of the blocks that hold an edge the ray misses, from the smallest up.</summary>
    private int LevelsMissed(int edge, in Box ray)
    {
        int level = 0;
        while (level < levels.Length && !levels[level][edge >> BitsOf(level)].Meets(ray))
            level++;
        return level;
    }

    private void AddCrossings(int firstEdge, int endEdge, Position feature, in Box ray)
    {
        for (int edge = firstEdge; edge < endEdge; edge++)
        {
            Position a = at[edge];
            Position b = at[edge + 1];
            if (!Box.Of(a, b).Meets(ray))
                continue;

            int winding = Ray.Crossing(a, b, feature);
            int touches = Orientation.OnSegment(feature, a, b) ? 1 : 0;
            if (winding == 0 && touches == 0)
                continue;

            Crossing before = found[^1];
            found.Add(new Crossing(edge, before.Winding + winding, before.Touches + touches));
        }
    }
}
