using System.Text;
using UtfUnknown;

namespace TopoTiles.Engine.Formats.Text;

/// <summary>
/// Guesses the code page of text that is not UTF-8. It is Western unless it reads clearly better as something else.
/// Then the detector says which, and where the text is too short for it, the least odd reading wins.
/// </summary>
internal static class CodePageGuess
{
    /// <summary>Another script must save this many bits, and this share of them, to be preferred to Western.</summary>
    private const double WesternBits = 4,
        WesternShare = 0.1;

    /// <summary>
    /// With enough bytes, the detector's answer stands unless it is odder than the best by this share.
    /// </summary>
    private const double DetectorSlack = 0.1;

    private const int EnoughForDetector = 24;
    private const float LeastConfidence = 0.5f;

    private static readonly int[] OtherScripts = [1251, 866, 20866, 54936, 932, 949, 950, 51932];

    /// <summary>For the content of a file.</summary>
    public static Encoding For(TextSample sample) => For(sample, [1252]);

    /// <summary>For names in a zip, which Windows writes in the code pages of DOS.</summary>
    public static Encoding ForFileNames(TextSample sample) => For(sample, [437, 850, 1252]);

    private static Encoding For(TextSample sample, int[] westernPages)
    {
        (Encoding western, double westernBits) = LeastOdd(sample, westernPages);
        byte[] beyondAscii = [.. sample.Words.SelectMany(word => word.Bytes).Where(code => code > 127)];

        // One byte, however often it comes, is a sign or an accent.
        if (beyondAscii.Distinct().Count() < 2)
            return western;

        (Encoding other, double otherBits) = LeastOdd(sample, OtherScripts);
        if (otherBits + WesternBits >= westernBits * (1 - WesternShare))
            return western;

        double slack = beyondAscii.Length >= EnoughForDetector ? DetectorSlack : 0;
        Encoding? detected = Detect(sample);
        return detected is not null && Oddness.Of(sample, detected) < otherBits * (1 + slack) ? detected : other;
    }

    private static (Encoding Encoding, double Bits) LeastOdd(TextSample sample, int[] pages) =>
        pages
            .Select(page => Encodings.ByCodePage(page)!)
            .Select(encoding => (encoding, Bits: Oddness.Of(sample, encoding)))
            .MinBy(reading => reading.Bits);

    private static Encoding? Detect(TextSample sample)
    {
        // The detector rules out an encoding at the first cut character.
        TextSample.Word[] words = [.. sample.Words.Where(word => !word.MayBeCut)];
        if (words.Length == 0)
            return null;
        byte[] text = [.. words.SelectMany(word => word.Bytes.Append((byte)' '))];
        DetectionDetail? found = CharsetDetector.DetectFromBytes(text).Detected;
        if (found is null || found.Confidence < LeastConfidence)
            return null;
        Encoding? encoding = Encodings.ByName(found.EncodingName);

        // Windows has more Korean syllables than the standard, and the rest of a file may use them.
        return encoding?.CodePage == 51949 ? Encodings.ByCodePage(949) : encoding;
    }
}
