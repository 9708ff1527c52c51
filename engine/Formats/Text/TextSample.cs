using System.Buffers;
using System.Text;

namespace TopoTiles.Engine.Formats.Text;

/// <summary>
/// The different words of a text that are not plain ASCII, which are all that can show its encoding.
/// </summary>
internal sealed class TextSample
{
    private const int EnoughBytes = 1 << 13,
        LongestWord = 1 << 10;

    /// <summary>Spaces and punctuation that no code page uses as the second byte of a character.</summary>
    private static readonly SearchValues<byte> Breaks = SearchValues.Create([
        .. Enumerable.Range(0, '0').Select(code => (byte)code),
        .. ":;<=>?"u8,
    ]);

    private readonly List<Word> words = [];
    private readonly HashSet<string> seen = [];
    private int length;

    public IReadOnlyList<Word> Words => words;

    public bool IsEnough => length >= EnoughBytes;

    /// <summary>The text without the first bytes of a character that it ends in.</summary>
    public static ReadOnlySpan<byte> WithoutCutCharacter(ReadOnlySpan<byte> utf8) =>
        Rune.DecodeLastFromUtf8(utf8, out _, out int cut) == OperationStatus.NeedMoreData ? utf8[..^cut] : utf8;

    /// <param name="text">Any text that begins with a whole character.</param>
    /// <param name="mayBeCut">Whether it may end within a character.</param>
    public void Add(ReadOnlySpan<byte> text, bool mayBeCut = false)
    {
        while (!IsEnough)
        {
            int first = text.IndexOfAnyExceptInRange((byte)0, (byte)127);
            if (first < 0)
                return;
            int start = Math.Max(text[..first].LastIndexOfAny(Breaks) + 1, first - (LongestWord / 2));
            int rest = text[first..].IndexOfAny(Breaks);
            int end = rest < 0 ? text.Length : first + rest;
            int kept = Math.Min(end - start, LongestWord);
            AddWord(text.Slice(start, kept), mayBeCut: start + kept < end || (mayBeCut && rest < 0));
            text = text[end..];
        }
    }

    /// <summary>
    /// Counts the characters beyond ASCII that are valid UTF-8, and the places where the bytes are not.
    /// </summary>
    public (int Valid, int Invalid) CountUtf8()
    {
        int valid = 0,
            invalid = 0;
        foreach (Word word in words)
        {
            ReadOnlySpan<byte> rest = word.MayBeCut ? WithoutCutCharacter(word.Bytes) : word.Bytes;
            while (!rest.IsEmpty)
            {
                if (Rune.DecodeFromUtf8(rest, out _, out int used) != OperationStatus.Done)
                    invalid++;
                else if (used > 1)
                    valid++;
                rest = rest[used..];
            }
        }

        return (valid, invalid);
    }

    /// <summary>
    /// The words in an encoding, with U+FFFD for what is not valid in it, and without cut characters.
    /// </summary>
    public IEnumerable<string> ReadAs(Encoding encoding)
    {
        Encoding marking = Encodings.MarkingFaults(encoding);
        foreach (Word word in words)
        {
            string text = marking.GetString(word.Bytes);
            yield return word.MayBeCut && text is [_, .., '\uFFFD'] ? text[..^1] : text;
        }
    }

    private void AddWord(ReadOnlySpan<byte> word, bool mayBeCut)
    {
        if (!seen.Add(Encoding.Latin1.GetString(word)))
            return;
        words.Add(new(word.ToArray(), mayBeCut));
        length += word.Length;
    }

    public readonly record struct Word(byte[] Bytes, bool MayBeCut);
}
