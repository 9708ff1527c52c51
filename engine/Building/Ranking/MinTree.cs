using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// A priority queue over the indices of an array of keys: each level holds the least of every eight keys below it.
/// Unlike a heap it has no branch to mispredict, neighbours share cache lines, and of equal keys the lowest index comes
/// first.
/// </summary>
internal sealed class MinTree
{
    private const int BitsPerLevel = 3;
    private const int Fanout = 1 << BitsPerLevel;
    private const int MostLevels = 12;

    // The levels lie one after another in the keys, from the caller's up to the top one, which has a single key.
    private readonly int[] levelStarts = new int[MostLevels];
    private double[] keys = [];
    private int top;

    /// <summary>The least key, which is infinity if all are.</summary>
    public double Least => keys[levelStarts[top]];

    public double this[int index] => keys[index];

    /// <summary>Starts over with the given keys.</summary>
    public void Reset(ReadOnlySpan<double> initial)
    {
        LayOutLevels(initial.Length);
        int length = levelStarts[top] + 1;
        if (keys.Length < length)
            keys = new double[length];

        initial.CopyTo(keys);
        keys.AsSpan(initial.Length..length).Fill(double.PositiveInfinity);
        for (int level = 0; level < top; level++)
        {
            int blocks = (levelStarts[level + 1] - levelStarts[level]) / Fanout;
            for (int block = 0; block < blocks; block++)
                Summarise(level, block);
        }
    }

    public void Set(int index, double key)
    {
        keys[index] = key;
        for (int level = 0; level < top; level++)
        {
            index >>= BitsPerLevel;
            Summarise(level, block: index);
        }
    }

    public int IndexOfLeast()
    {
        var least = Vector256.Create(Least);
        int index = 0;
        for (int level = top - 1; level >= 0; level--)
        {
            ReadOnlySpan<double> block = Block(level, index);
            uint firstFour = Vector256.Equals(Vector256.Create(block), least).ExtractMostSignificantBits();
            uint lastFour = Vector256.Equals(Vector256.Create(block[4..]), least).ExtractMostSignificantBits();
            uint matches = firstFour | (lastFour << 4);
            index = (index * Fanout) + BitOperations.TrailingZeroCount(matches);
        }

        return index;
    }

    /// <summary>Each level below the top is padded to whole blocks.</summary>
    private void LayOutLevels(int keyCount)
    {
        top = 0;
        int count = Math.Max(keyCount, 2);
        while (count > 1)
        {
            int blocks = (count + Fanout - 1) / Fanout;
            levelStarts[top + 1] = levelStarts[top] + (blocks * Fanout);
            top++;
            count = blocks;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> Block(int level, int block) =>
        keys.AsSpan(levelStarts[level] + (block * Fanout), Fanout);

    /// <summary>Puts the least key of a block in the level above.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Summarise(int level, int block)
    {
        ReadOnlySpan<double> eight = Block(level, block);
        double firstFour = double.MinNative(double.MinNative(eight[0], eight[1]), double.MinNative(eight[2], eight[3]));
        double lastFour = double.MinNative(double.MinNative(eight[4], eight[5]), double.MinNative(eight[6], eight[7]));
        keys[levelStarts[level + 1] + block] = double.MinNative(firstFour, lastFour);
    }
}
