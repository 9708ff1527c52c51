using System.Text;

namespace TopoTiles.Engine.Formats.Text;

/// <summary>
/// How unlike any language some bytes are when read in an encoding, as a rough count of the bits that it would take to
/// guess them. The right encoding gives common letters, one script to a word, and capitals only at its start. This
/// needs no more than a word or two, where statistics of a language need sentences.
/// </summary>
internal static class Oddness
{
    private const double Letter = 5,
        AccentedLetter = 7,
        Kana = 7,
        Punctuation = 7,
        Rare = 20,
        Invalid = 40;
    private const double ChangeOfScript = 8,
        LateCapital = 7,
        SecondAccent = 4,
        SignInWord = 4,
        LoneLetter = 6;

    /// <summary>From the commonest to the rarest.</summary>
    private const string CyrillicLetters = "оаеинрстлвкмдупябгіыьзчйхшжцюфэщјёїъєўњљћ";

    /// <summary>These often stand side by side, if only in a line that is typed to try them out.</summary>
    private const string CommonAccents = "äöüßåæøéèàçÄÖÜÅÆØÉÈÀÇ";

    /// <summary>Most of Korean is in these. Without them, any short Chinese would pass for Korean.</summary>
    private const string CommonSyllables =
        "가간강개거경계고곡공관광교구국군그금기길김나남내네노는니다단대덕데도동드디라란랑래레로루르를리릭린마"
        + "만메면명모목무문미민바발방베병보봉부북브비사산삼상서석선성세소송수슈스시신아안야양어에여역연영오용"
        + "우울원월위유은을의이인일자장전정제조주중즈지진차창천청초촌충치카코크타태터테토트티파평포프하학한해"
        + "현호화";

    private const string CommonPunctuation = "\u00A0°º²³µ¼½¾§©®™•«»–—‘’“”„…€£¥·×±´¿¡№\u3000、。，（）「」・：－";

    private enum Script
    {
        None,
        Latin,
        Alphabet,
        EastAsian,
    }

    public static double Of(TextSample sample, Encoding encoding) =>
        sample.ReadAs(encoding).Sum(word => OfWord(word, encoding));

    private static double OfWord(string word, Encoding encoding)
    {
        double bits = 0;
        char before = ' ';
        foreach (char next in word)
        {
            bits += OfCharacter(next, encoding) + OfPair(before, next);
            before = next;
        }

        bool isLoneLetter = word.Count(char.IsLetter) == 1 && word.Any(each => ScriptOf(each) == Script.Alphabet);
        return isLoneLetter ? bits + LoneLetter : bits;
    }

    private static double OfCharacter(char character, Encoding encoding) =>
        character switch
        {
            < '\u0080' => Letter,
            '\uFFFD' or < '\u00A0' => Invalid,
            _ when CommonPunctuation.Contains(character) => Punctuation,
            (>= '０' and <= '９') or (>= 'Ａ' and <= 'Ｚ') => Punctuation,
            _ when !char.IsLetter(character) && character is not (>= '\u0E31' and <= '\u0E4E') => Rare,
            _ when CommonAccents.Contains(character) => AccentedLetter - 1,
            (>= 'À' and <= 'ſ') or (>= 'Ș' and <= 'ț') or (>= 'Ạ' and <= 'ỹ') => AccentedLetter,
            >= '\u0400' and <= '\u04FF' => OfCyrillic(character, encoding),
            (>= '\u0386' and <= '\u06FF') or (>= '\u0E01' and <= '\u0E4E') => Letter,
            >= '\u3041' and <= '\u30FE' => encoding.CodePage is 932 or 20932 or 51932 or 65001 ? Kana : Rare,
            >= '\uFF66' and <= '\uFF9F' => AccentedLetter + 1,
            (>= '\u4E00' and <= '\u9FFF') or (>= '\uAC00' and <= '\uD7A3') => OfEastAsian(character, encoding),
            _ => Rare,
        };

    private static double OfCyrillic(char letter, Encoding encoding)
    {
        // The Cyrillic in a Chinese, Japanese or Korean code page is seldom used.
        if (!encoding.IsSingleByte && encoding is not UTF8Encoding)
            return Rare;
        int rank = CyrillicLetters.IndexOf(char.ToLowerInvariant(letter));
        return rank < 0 ? 12 : 3.3 + (0.15 * rank);
    }

    /// <summary>Each national standard puts its few thousand everyday characters in one range.</summary>
    private static double OfEastAsian(char character, Encoding encoding)
    {
        if (CommonSyllables.Contains(character))
            return 8;
        (int first, int last, double bits) = encoding.CodePage switch
        {
            932 => (0x889F, 0x9872, 10.5),
            20932 or 51932 => (0xB0A1, 0xCFD3, 11.5),
            936 or 54936 => (0xB0A1, 0xD7F9, 11),
            949 or 51949 => (0xB0A1, 0xC8FE, 13),
            950 => (0xA440, 0xC67E, 11.5),
            _ => (0, 0, 13),
        };
        if (first == 0)
            return bits;
        if (encoding.GetBytes([character]) is not [byte lead, byte trail])
            return Rare;

        // Where the standard's second bytes begin at A1, Windows has filled those below with rare characters.
        int code = (lead << 8) | trail;
        bool isExtension = (first & 0xFF) == 0xA1 && trail < 0xA1;
        return code >= first && code <= last && !isExtension ? bits : Rare - 2;
    }

    private static double OfPair(char before, char next)
    {
        if (char.IsAscii(before) && char.IsAscii(next))
            return 0;
        Script from = ScriptOf(before),
            to = ScriptOf(next);
        if (from == Script.None || to == Script.None)
            return char.IsAscii(before) || char.IsAscii(next) || from == Script.EastAsian ? 0 : SignInWord;
        if (from != to)
            return ChangeOfScript;

        double bits = char.IsLower(before) && char.IsUpper(next) ? LateCapital : 0;
        if (to == Script.Alphabet && char.IsUpper(before) && char.IsUpper(next))
            bits += 0.7;
        if (to != Script.Latin || char.IsAscii(before) || char.IsAscii(next))
            return bits;
        return CommonAccents.Contains(before) && CommonAccents.Contains(next) ? bits : bits + SecondAccent;
    }

    private static Script ScriptOf(char character) =>
        character switch
        {
            _ when !char.IsLetter(character) || character is 'º' or 'ª' or 'µ' => Script.None,
            < '\u0370' or (>= 'Ạ' and <= 'ỹ') => Script.Latin,
            < '\u3000' => Script.Alphabet,
            _ => Script.EastAsian,
        };
}
