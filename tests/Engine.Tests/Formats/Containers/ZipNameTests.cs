using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Tests.Formats.Csv;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats.Containers;

public sealed class ZipNameTests
{
    [Theory]
    [InlineData("реки", "леса", 866, "cp866")]
    [InlineData("Дороги", "Здания", 1251, "windows-1251")]
    [InlineData("道路", "河流水系", 936, "gbk")]
    [InlineData("地表", "ため池", 932, "shift_jis")]
    [InlineData("도로", "하천", 949, "euc-kr")]
    [InlineData("Bäche", "Büche", 437, "437")]
    [InlineData("Søer", "Regiões", 850, "850")]
    public void Names_in_a_code_page_are_guessed_with_a_warning(string first, string second, int page, string name)
    {
        SourceMap map = Read(Shapefiles(CodePagesEncodingProvider.Instance.GetEncoding(page)!, first, second));
        Assert.Equal([first, second], map.Layers.Select(layer => layer.Name));
        AssertEachHasItsOwnTable(map);
        Assert.Contains(name, Assert.Single(map.Warnings));
    }

    [Theory]
    [InlineData("реки", "道路")]
    [InlineData("roads", "Roads")]
    [InlineData("roads", "roads")]
    public void Entries_are_told_apart_where_their_names_are_alike_or_in_UTF8(string first, string second)
    {
        SourceMap map = Read(Shapefiles(Encoding.UTF8, first, second));
        Assert.Equal(first, map.Layers[0].Name);
        AssertEachHasItsOwnTable(map);
        Assert.Empty(map.Warnings);
    }

    [Fact]
    public void A_name_that_the_zip_also_gives_in_Unicode_needs_no_guess()
    {
        byte[] stored = Encode("Łódź.csv", 852),
            unicode = Utf8("Łódź.csv");
        byte[] extra = [0x75, 0x70, (byte)(5 + unicode.Length), 0, 1, .. Crc32.Hash(stored), .. unicode];

        // The field takes the place of the end of a longer name, so that no offset moves.
        byte[] zip = Zip((new string('a', stored.Length + extra.Length), Utf8(CsvTests.Small)));
        int header = zip.AsSpan().IndexOf("PK\u0001\u0002"u8);
        zip[header + 28] = (byte)stored.Length;
        zip[header + 30] = (byte)extra.Length;
        stored.CopyTo(zip, header + 46);
        extra.CopyTo(zip, header + 46 + stored.Length);

        SourceMap map = Read(zip, new() { KeepNames = true });
        Assert.Equal("Łódź", map.Layers[0].Name);
        Assert.Empty(map.Warnings);
    }

    private static void AssertEachHasItsOwnTable(SourceMap map) =>
        Assert.Equal(["0ame", "1ame"], map.Layers.Select(layer => layer.Keys[0]));

    /// <summary>
    /// The sample shapefile under each name, with its place among them as the first letter of a column.
    /// </summary>
    private static byte[] Shapefiles(Encoding names, params string[] stems)
    {
        using var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create, leaveOpen: true, names))
        {
            foreach ((int place, string stem) in stems.Index())
            {
                foreach (string extension in "shp shx dbf prj cpg".Split(' '))
                {
                    byte[] content = Sample(extension);
                    if (extension == "dbf")
                        content[32] = (byte)('0' + place);
                    using Stream entry = zip.CreateEntry($"{stem}.{extension}").Open();
                    entry.Write(content);
                }
            }
        }

        return packed.ToArray();
    }
}
