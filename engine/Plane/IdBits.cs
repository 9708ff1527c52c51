using System.Numerics;

namespace TopoTiles.Engine.Plane;

/// <summary>A set of ids, as those words of a bitmap that are not zero, in order. Thousands of near ids take little room.</summary>
internal readonly ref struct IdBits(ReadOnlySpan<IdBits.Word> words)
{
    private readonly ReadOnlySpan<Word> words = words;

    public bool IsEmpty => words.IsEmpty;

    /// <summary>Lists the ids that are in just one of two sets.</summary>
    public static void FindDifference(IdBits first, IdBits second, List<(int Id, bool IsOfSecond)> found)
    {
        ReadOnlySpan<Word> left = first.words;
        ReadOnlySpan<Word> right = second.words;
        while (!left.IsEmpty || !right.IsEmpty)
        {
            int start = Math.Min(FirstId(left), FirstId(right));
            uint leftBits = Take(ref left, start);
            uint rightBits = Take(ref right, start);
            for (uint bits = leftBits ^ rightBits; bits != 0; bits &= bits - 1)
            {
                int bit = BitOperations.TrailingZeroCount(bits);
                found.Add((start + bit, ((rightBits >> bit) & 1) == 1));
            }
        }
    }

    public bool SetEquals(IdBits other) => words.SequenceEqual(other.words);

    /// <summary>The ids, from the least.</summary>
    public Enumerator GetEnumerator() => new(words);

    private static int FirstId(ReadOnlySpan<Word> words) => words.IsEmpty ? int.MaxValue : words[0].Start;

    private static uint Take(scoped ref ReadOnlySpan<Word> words, int start)
    {
        if (FirstId(words) != start)
            return 0;
        uint bits = words[0].Bits;
        words = words[1..];
        return bits;
    }

    /// <summary>A bit for each of the ids from <paramref name="Start"/> on, which is a multiple of <see cref="Size"/>.</summary>
    internal readonly record struct Word(int Start, uint Bits)
    {
        public const int Size = 32;
    }

    internal ref struct Enumerator(ReadOnlySpan<Word> words)
    {
        private ReadOnlySpan<Word> left = words;
        private int start;
        private uint bits;

        public readonly int Current => start + BitOperations.TrailingZeroCount(bits);

        public bool MoveNext()
        {
            bits &= bits - 1;
            if (bits == 0 && !left.IsEmpty)
            {
                (start, bits) = left[0];
                left = left[1..];
            }

            return bits != 0;
        }
    }
}

/// <summary>Builds the words of many <see cref="IdBits"/>, one set after another.</summary>
internal sealed class IdBitsBuilder(int sets)
{
    private readonly List<IdBits.Word> words = new(sets);
    private readonly int[] starts = new int[sets + 1];
    private int ended;

    /// <summary>Makes the set in hand, which must be empty, the same as the one before it.</summary>
    public void CopyPrevious()
    {
        for (int word = starts[ended - 1]; word < starts[ended]; word++)
            words.Add(words[word]);
    }

    /// <summary>Adds an id to the set in hand, or takes it out if it is there.</summary>
    public void Toggle(int id)
    {
        int start = id & -IdBits.Word.Size;
        uint bit = 1u << (id - start);
        int after = words.Count;
        while (after > starts[ended] && words[after - 1].Start > start)
            after--;

        if (after == starts[ended] || words[after - 1].Start != start)
            words.Insert(after, new IdBits.Word(start, bit));
        else if (words[after - 1].Bits == bit)
            words.RemoveAt(after - 1);
        else
            words[after - 1] = new IdBits.Word(start, words[after - 1].Bits ^ bit);
    }

    public void EndSet() => starts[++ended] = words.Count;

    public Lists<IdBits.Word> Build() => new([.. words], starts);
}
