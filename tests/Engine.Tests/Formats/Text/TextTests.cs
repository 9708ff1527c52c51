using System.Text;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Tests.Formats.Csv;
using TopoTiles.Engine.Tests.Formats.Kml;
using TopoTiles.Engine.Tests.Formats.TopoJson;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats.Text;

/// <summary>What holds for every text format.</summary>
public sealed class TextTests
{
    internal const string Giscup = """
        7:<gml:LineString srsName="EPSG:54004" xmlns:gml="http://www.opengis.net/gml"><gml:coordinates decimal="." cs="," ts=" ">-1.0186311823658703E7,4867526.967182791 1,2 </gml:coordinates></gml:LineString>
        a:<gml:Point srsName="EPSG:54004" xmlns:gml="http://www.opengis.net/gml"><gml:coordinates decimal="." cs="," ts=" ">3,4 </gml:coordinates></gml:Point>

        """;

    public static TheoryData<string> Accented =>
        [Encoding.UTF8.GetString(Sample("geojson")), TopoJsonTests.Small, CsvTests.Small, KmlTests.Small];

    [Theory]
    [MemberData(nameof(Accented))]
    [InlineData(Giscup)]
    public void Marks_wide_encodings_and_line_ends_change_nothing(string text)
    {
        string[] expected = Read(text).Lines();
        Assert.NotEmpty(expected);
        foreach (
            Encoding encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32 }
        )
        {
            foreach (string lineEnd in new[] { "\n", "\r\n", "\r" })
            {
                byte[] body = encoding.GetBytes(text.ReplaceLineEndings(lineEnd));
                Assert.Equal(expected, Read([.. encoding.Preamble, .. body]).Lines());
                if (encoding is not UTF32Encoding)
                    Assert.Equal(expected, Read(body).Lines());
            }
        }
    }

    [Theory]
    [MemberData(nameof(Accented))]
    public void Text_that_is_not_UTF8_is_guessed_with_a_warning_or_named_by_the_option(string text)
    {
        SourceMap guessed = Read(Encode(text, 1252)),
            named = Read(Encode(text, 850), new() { Encoding = "cp850" });
        Assert.Equal(Read(text).Lines(), guessed.Lines());
        Assert.Contains("encoding option", Assert.Single(guessed.Warnings));
        Assert.Equal(Read(text).Lines(), named.Lines());
        Assert.Empty(named.Warnings);
    }

    [Theory]
    [InlineData("Москва", 1251, "windows-1251")]
    [InlineData("Київ Львів Одеса Запоріжжя Чернівці Житомир", 1251, "windows-1251")]
    [InlineData("Нижний Новгород", 866, "cp866")]
    [InlineData("Нижний Новгород", 20866, "koi8-r")]
    [InlineData("北京市朝阳区", 936, "gbk")]
    [InlineData("臺北市成功路許厝", 950, "big5")]
    [InlineData("東京都 表参道 ポスト 能", 932, "shift_jis")]
    [InlineData("さいたま市の図書館", 51932, "euc-jp")]
    [InlineData("서울특별시 강남구", 949, "euc-kr")]
    [InlineData("Θεσσαλονίκη και Αθήνα είναι μεγάλες πόλεις της χώρας", 1253, "read as")]
    [InlineData("Väätäinen Þórshöfn Conceição", 1252, "windows-1252")]
    [InlineData("äöüß ÄÖÜ æøå", 1252, "windows-1252")]
    [InlineData("€€€", 1252, "windows-1252")]
    [InlineData("°C µg m² à … 5 €", 1252, "windows-1252")]
    public void An_unlabelled_code_page_is_found_in_every_format(string text, int page, string name)
    {
        string[] files =
        [
            $"x|y|name\n1|2|{text}\n",
            $$"""{"type":"Feature","properties":{"name":"{{text}}"},"geometry":null}""",
            $"<kml><Placemark><name>{text}</name></Placemark></kml>",
        ];
        foreach (string file in files)
        {
            SourceMap map = Read(Encode(file, page));
            Assert.EndsWith($"name='{text}'", map.Line());
            Assert.Contains(name, Assert.Single(map.Warnings));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_code_page_is_found_however_late_it_shows_and_with_any_threads(int threads)
    {
        string[] names = [.. Enumerable.Repeat("plain", 40_000), .. Enumerable.Repeat("東京都の表", 80_000)];
        var features = names.Select(name => $$"""{"type":"Feature","properties":{"n":"{{name}}"},"geometry":null}""");
        SourceMap map = Read(Encode($"[{string.Join(',', features)}]", 932), new() { Threads = threads });
        Assert.Equal(names, map.Lines().Select(line => line.Split('\'')[1]));
        Assert.Contains("shift_jis", Assert.Single(map.Warnings));
    }

    [Fact]
    public void A_code_page_within_UTF8_is_named()
    {
        SourceMap map = Read([.. "x,y,n\n1,2,Нижний Новгород\n1,2,"u8, .. Encode("Москва\n", 1251)]);
        Assert.EndsWith("n='Нижний Новгород'", map.Lines()[0]);
        Assert.Contains("looks like windows-1251", Assert.Single(map.Warnings));
    }

    [Theory]
    [InlineData("山水", 936, "GBK", false)]
    [InlineData("東京", 50220, "ISO-2022-JP", false)]
    [InlineData("Москва", 65001, "windows-1251", true)]
    [InlineData("Москва", 1251, "UTF-8", true)]
    public void An_XML_declaration_wins_unless_it_cannot_be_true(string text, int page, string declared, bool warns)
    {
        string kml =
            $"<?xml version='1.0' encoding='{declared}'?><kml><Placemark><name>{text}</name></Placemark></kml>";
        SourceMap map = Read(page == 65001 ? Utf8(kml) : Encode(kml, page));
        Assert.EndsWith($"name='{text}'", map.Line());
        Assert.Equal(warns ? 1 : 0, map.Warnings.Count);
    }

    [Fact]
    public void A_stray_byte_spoils_nothing_around_it() =>
        Assert.Equal("1 Point Points(1 2) n='Möné'", Read([.. "x,y,n\n1,2,Mön"u8, 0xE9, .. "\n"u8]).Line());

    [Fact]
    public void An_unknown_encoding_names_the_option() =>
        Assert.Contains("encoding option", Refusal(CsvTests.Small, new() { Encoding = "klingon" }));

    [Fact]
    public void GISCUP_text_is_planar_and_keeps_its_ids()
    {
        SourceMap map = Read(Giscup, new() { KeepCoordinates = true });
        Assert.Equal(
            ["7 LineString Line(-10186311.823658703 4867526.967182791,1 2)", "2 Point Points(3 4) id='a'"],
            map.Lines()
        );
        Assert.Equal((false, "EPSG:54004"), (map.Layers[0].IsGeographic, map.Layers[0].Crs));
        Assert.StartsWith("At line 2", Refusal(Giscup[..^20]));
    }
}
