using System.IO.Compression;
using System.Text;
using System.Text.Unicode;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Containers;

/// <summary>
/// Decodes the names in a zip. Those that it does not declare as Unicode share one guessed encoding.
/// </summary>
internal static class ZipNames
{
    public static IEnumerable<ZipEntry> Read(ZipArchive zip, Stream content, MapBuilder map)
    {
        if (zip.Entries.All(entry => Ascii.IsValid(entry.FullName)))
            return zip.Entries.Select(entry => new ZipEntry(entry, entry.FullName, entry.FullName));

        StoredName[] names = ZipDirectory.ReadNames(content, zip.Entries.Count);
        var sample = new TextSample();
        foreach (StoredName name in names.Where(name => name.Declared is null))
            sample.Add(name.Bytes);
        Encoding encoding = Choose(sample, map);
        return zip.Entries.Zip(names, (entry, name) =>
            new ZipEntry(entry, name.Declared ?? encoding.GetString(name.Bytes), Encoding.Latin1.GetString(name.Bytes))
        );
    }

    private static Encoding Choose(TextSample sample, MapBuilder map)
    {
        if (sample.Words.All(word => Utf8.IsValid(word.Bytes)))
            return Encoding.UTF8;

        // The option is meant for the content, and a Russian Windows has one code page for that and another for names.
        Encoding guess = CodePageGuess.ForFileNames(sample);
        Encoding? option = Encodings.FromOption(map.Options);
        if (option is not null && Fits(sample, option, guess))
            return option;

        string example = Excerpt.Of(string.Join(' ', sample.ReadAs(guess).Take(5)));
        map.Warn(
            $"The zip does not say how its names are encoded. They were read as {Encodings.NameOf(guess)}: "
                + $"{example}. If that looks wrong, zip the files again with names in UTF-8."
        );
        return guess;
    }

    private static bool Fits(TextSample sample, Encoding option, Encoding guess)
    {
        const double Slack = 1.25;
        bool isValid = !sample.ReadAs(option).Any(word => word.Contains('\uFFFD'));
        return isValid && Oddness.Of(sample, option) <= Slack * Oddness.Of(sample, guess);
    }
}
