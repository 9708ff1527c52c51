using System.Collections.Concurrent;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking.Splitting;

/// <summary>
/// Convex hulls of blocks of consecutive vertices, of growing sizes, made when first needed. With them, Douglas-Peucker
/// does not turn quadratic where it peels a long line one vertex at a time, as it does a staircase or a spiral.
/// </summary>
internal sealed class HullTree(Position[] at)
{
    // A block's size is a power of two, and is given by its exponent.
    private const int SingleVertex = 0;
    private const int SmallestBits = 6;
    private const int LargestBits = 27;
    private const int BitsPerLevel = 3;

    private readonly ConcurrentDictionary<(int Start, int Bits), int[]> blocks = [];

    /// <summary>
    /// Adds vertices from <paramref name="start"/> to before <paramref name="end"/>, in order: all those of their
    /// convex hull, and maybe more.
    /// </summary>
    public void AddOutermost(int start, int end, List<int> vertices)
    {
        while (start < end)
        {
            int bits = LargestBlock(start, end);
            if (bits == SingleVertex)
                vertices.Add(start);
            else
                vertices.AddRange(Block(start, bits));
            start += 1 << bits;
        }
    }

    /// <summary>The size of the largest block that starts here and fits.</summary>
    private static int LargestBlock(int start, int end)
    {
        int fitting = SingleVertex;
        for (int bits = SmallestBits; bits <= LargestBits; bits += BitsPerLevel)
        {
            int size = 1 << bits;
            bool startsHere = (start & (size - 1)) == 0;
            if (!startsHere || size > end - start)
                break;

            fitting = bits;
        }

        return fitting;
    }

    /// <summary>The vertices of a block's hull, in order.</summary>
    private int[] Block(int start, int bits)
    {
        if (blocks.TryGetValue((start, bits), out int[]? known))
            return known;

        List<int> candidates =
            bits == SmallestBits ? [.. Enumerable.Range(start, 1 << bits)] : HullsOfChildren(start, bits);
        candidates.Sort(CompareByPlace);
        int[] hull = [.. Side(candidates, turn: 1).Union(Side(candidates, turn: -1)).Order()];
        blocks[(start, bits)] = hull;
        return hull;
    }

    private List<int> HullsOfChildren(int start, int bits)
    {
        int childBits = bits - BitsPerLevel;
        List<int> vertices = [];
        for (int child = 0; child < 1 << BitsPerLevel; child++)
            vertices.AddRange(Block(start + (child << childBits), childBits));
        return vertices;
    }

    private int CompareByPlace(int a, int b) =>
        at[a].X != at[b].X ? at[a].X.CompareTo(at[b].X) : at[a].Y.CompareTo(at[b].Y);

    /// <summary>One half of Andrew's monotone chain.</summary>
    private List<int> Side(List<int> sorted, int turn)
    {
        List<int> side = [];
        foreach (int vertex in sorted)
        {
            while (side.Count >= 2 && Orientation.Of(at[side[^2]], at[side[^1]], at[vertex]) != turn)
                side.RemoveAt(side.Count - 1);
            side.Add(vertex);
        }

        return side;
    }
}
