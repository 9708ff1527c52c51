using System.Text;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Shapefiles;

/// <summary>Chooses a .dbf's encoding: by the option, the .cpg, the language byte, and last the bytes themselves.</summary>
internal static class DbfEncoding
{
    /// <summary>
    /// The language byte for "this computer's code page", which does not say what computer that was.
    /// </summary>
    private const byte LocalCodePage = 0x57;

    public static Encoding Choose(DbfTable table, string? codePageFile, string name, MapBuilder map)
    {
        Encoding? option = Encodings.FromOption(map.Options);
        Encoding? named = codePageFile is null ? null : Encodings.ByName(codePageFile);
        Encoding? label = option ?? named ?? (CodePage(table.Language) is { } page ? Encodings.ByCodePage(page) : null);
        TextSample sample = table.SampleText();
        if (sample.Words.Count == 0)
            return label is UnicodeEncoding or UTF32Encoding or null ? Encoding.UTF8 : label;

        EncodingChoice choice = EncodingChoice.For(sample, label);
        if (!choice.IsInDoubt)
            return choice.Encoding;
        if (option is not null)
            choice = choice.OverruledBy(option);
        else if (named is null && table.Language == LocalCodePage)
            choice = choice.Likeliest();

        string source =
            option is not null ? "The encoding option"
            : named is not null ? "The .cpg"
            : "The language byte of the .dbf";
        string doubt = label is null
            ? $"The shapefile {Excerpt.Of(name)} does not name a known text encoding"
            : $"{source} says that the text of {Excerpt.Of(name)} is {Encodings.NameOf(label)}, "
                + "but its bytes say otherwise";
        map.Warn($"{doubt}. {choice.Advice(sample)}");
        return choice.Encoding;
    }

    /// <summary>The language bytes of dBASE. 0x57 means "this computer's code page", and is taken as Western.</summary>
    private static int? CodePage(byte language) =>
        language switch
        {
            0x01 or 0x09 or 0x0B or 0x0D or 0x0F or 0x11 or 0x15 or 0x18 or 0x19 or 0x1B => 437,
            0x02 or 0x0A or 0x0E or 0x10 or 0x12 or 0x14 or 0x16 or 0x1A or 0x1D or 0x25 or 0x37 => 850,
            0x03 or 0x57 or 0x58 or 0x59 => 1252,
            0x04 => 10000,
            0x08 or 0x17 or 0x66 => 865,
            0x13 or 0x7B => 932,
            0x1C or 0x6C => 863,
            0x1F or 0x22 or 0x23 or 0x40 or 0x64 or 0x87 => 852,
            0x24 => 860,
            0x26 or 0x65 => 866,
            0x4D or 0x7A => 936,
            0x4E or 0x79 => 949,
            0x4F or 0x78 => 950,
            0x50 or 0x7C => 874,
            0x67 => 861,
            0x6A or 0x86 => 737,
            0x6B or 0x88 => 857,
            0x7D => 1255,
            0x7E => 1256,
            0x96 => 10007,
            0x97 => 10029,
            0xC8 => 1250,
            0xC9 => 1251,
            0xCA => 1254,
            0xCB => 1253,
            0xCC => 1257,
            _ => null,
        };
}
