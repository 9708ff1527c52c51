using System.Text;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Text;

/// <summary>The encoding to read a text in. Its label wins, unless the bytes show that it cannot be true.</summary>
/// <param name="Encoding">What to read it as.</param>
/// <param name="IsInDoubt">Whether that is a guess, or the label does not fit.</param>
/// <param name="Likelier">What it looks like, where a label was obeyed in spite of that.</param>
internal sealed record EncodingChoice(Encoding Encoding, bool IsInDoubt, Encoding? Likelier = null)
{
    /// <summary>
    /// So many characters are never all valid UTF-8 by chance, as one or two in a code page often are.
    /// </summary>
    private const int ProofOfUtf8 = 24;

    /// <summary>How much less odd a shorter text must be as UTF-8, in bits, to overrule its label.</summary>
    private const double LabelBits = 8;

    public static EncodingChoice For(TextSample sample, Encoding? label)
    {
        (int valid, int invalid) = sample.CountUtf8();
        if (label is null or UTF8Encoding)
        {
            bool isUtf8 = valid > invalid || (label is not null && invalid == 0);
            return isUtf8 ? new(Encoding.UTF8, IsInDoubt: false) : new(CodePageGuess.For(sample), IsInDoubt: true);
        }

        if (valid > 0 && invalid == 0 && (valid >= ProofOfUtf8 || IsLessOddAsUtf8(sample, label)))
            return new(Encoding.UTF8, IsInDoubt: true);

        int broken = sample.ReadAs(label).Count(word => word.Contains('\uFFFD'));
        if (2 * broken > sample.Words.Count)
            return new(CodePageGuess.For(sample), IsInDoubt: true);
        if (broken == 0 && label.CodePage != 1252)
            return new(label, IsInDoubt: false);

        // Every byte means something in Windows-1252, and many programs name it without looking.
        Encoding guess = CodePageGuess.For(sample);
        bool isLikelier = Oddness.Of(sample, guess) < Oddness.Of(sample, label);
        return new(label, IsInDoubt: broken > 0 || isLikelier, isLikelier ? guess : null);
    }

    /// <summary>The choice where the user has named an encoding, which always wins.</summary>
    public EncodingChoice OverruledBy(Encoding option) =>
        option.CodePage == Encoding.CodePage ? this : new(option, IsInDoubt, Likelier: Encoding);

    /// <summary>The choice where the label was no more than a default.</summary>
    public EncodingChoice Likeliest() => new(Likelier ?? Encoding, IsInDoubt);

    /// <summary>The end of a warning: what was done, how it looks, and the cure.</summary>
    public string Advice(TextSample sample)
    {
        string example = Excerpt.Of(string.Join(' ', sample.ReadAs(Encoding).Take(5)));
        string hint = Likelier is null ? "" : $" It looks like {Encodings.NameOf(Likelier)}.";
        return $"It was read as {Encodings.NameOf(Encoding)}: {example}.{hint} "
            + "If that looks wrong, give the right one as the encoding option.";
    }

    private static bool IsLessOddAsUtf8(TextSample sample, Encoding label) =>
        Oddness.Of(sample, Encoding.UTF8) + LabelBits < Oddness.Of(sample, label);
}
