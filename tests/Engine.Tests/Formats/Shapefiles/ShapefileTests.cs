using System.Buffers.Binary;
using System.Text;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats.Shapefiles;

public sealed class ShapefileTests
{
    [Fact]
    public void A_loose_shapefile_is_found_from_any_of_its_files_in_any_case()
    {
        using var folder = new Folder();
        foreach (string extension in "shp SHX Dbf prj cpg".Split(' '))
            folder.Write($"a.b.{extension}", Sample(extension.ToLowerInvariant()));
        Assert.Equal(SampleFeatures, MapReader.ReadFile(folder["a.b.shp"], "map", new()).Lines());
        Assert.Equal(SampleFeatures, MapReader.ReadFile(folder["a.b.Dbf"], "map", new()).Lines());
    }

    [Fact]
    public void A_shp_without_its_side_files_says_what_to_do()
    {
        using var folder = new Folder();
        string[] messages =
        [
            Refusal(Sample("shp")),
            Refusal(Zip(("sample.shp", Sample("shp")))),
            Assert
                .Throws<MapException>(() => MapReader.ReadFile(folder.Write("a.shp", Sample("shp")), "map", new()))
                .Message,
        ];
        Assert.All(messages, message => Assert.Matches("shapefile.*without its side files.*one zip", message));
    }

    [Theory]
    [InlineData("prj", "has no .prj")]
    [InlineData("dbf", "has no .dbf")]
    public void One_missing_side_file_is_warned_of(string extension, string warning)
    {
        SourceMap map = Read(SampleShapefile((extension, null)));
        Assert.Equal(3, map.Lines().Length);
        Assert.Contains(warning, Assert.Single(map.Warnings));
    }

    [Fact]
    public void The_index_is_not_needed_but_gives_the_order()
    {
        Assert.Equal(SampleFeatures, Read(SampleShapefile(("shx", null))).Lines());
        byte[] shx = Sample("shx");
        string[] swapped = Read(
                SampleShapefile(("shx", [.. shx[..100], .. shx[116..], .. shx[108..116], .. shx[100..108]]))
            )
            .Lines();
        Assert.Matches(@"^1 MultiPolygon Shell\(-3 -3.*Ivoire", swapped[0]);
    }

    [Fact]
    public void A_table_of_another_length_is_refused() =>
        Assert.Contains("different exports", Refusal(SampleShapefile(("dbf", Table('C', 0, Utf8("a"), Utf8("b"))))));

    [Fact]
    public void A_deleted_row_takes_its_shape_with_it()
    {
        byte[] dbf = Sample("dbf");
        dbf[BinaryPrimitives.ReadUInt16LittleEndian(dbf.AsSpan(8))] = (byte)'*';
        Assert.Equal(
            SampleFeatures[1..].Select(line => line[1..]),
            Read(SampleShapefile(("dbf", dbf))).Lines().Select(line => line[1..])
        );
    }

    [Theory]
    [InlineData("Москва", 1251, "koi8-r", 0x65, "windows-1251", null)]
    [InlineData("Москва", 1251, "ANSI 1251", 0x65, null, null)]
    [InlineData("Москва", 866, null, 0x65, null, null)]
    [InlineData("東京都", 932, "SJIS", 0, null, null)]
    [InlineData("Łódź", 28592, "88592", 0, null, null)]
    [InlineData("Bâtiment", 1252, null, 0x57, null, null)]
    [InlineData("Bâtiment", 65001, null, 0, null, null)]
    [InlineData("Bâtiment", 1252, null, 0, null, "does not name a known text encoding")]
    [InlineData("Café", 1252, "System", 0, null, "does not name a known text encoding")]
    [InlineData("Bâtiment", 1252, "UTF-8", 0, null, "The .cpg says")]
    [InlineData("Bâtiment", 65001, "ISO-8859-1", 0, null, "The .cpg says")]
    [InlineData("山水", 936, "936", 0, null, null)]
    [InlineData("山", 936, null, 0x4D, null, null)]
    [InlineData("сад", 866, "866", 0, null, null)]
    [InlineData("北京市朝阳区", 65001, "936", 0, null, "The .cpg says")]
    [InlineData("Москва", 1251, "UTF-8", 0, null, "read as windows-1251")]
    [InlineData("Москва", 1251, null, 0x57, null, "read as windows-1251")]
    [InlineData("東京都", 932, null, 0, null, "read as shift_jis")]
    [InlineData("Bâtiment", 65001, null, 0x57, null, "The language byte of the .dbf says")]
    public void Text_goes_by_the_option_then_the_cpg_then_the_language_byte_then_the_bytes(
        string text,
        int page,
        string? cpg,
        byte language,
        string? option,
        string? warning
    )
    {
        byte[] value = page == 65001 ? Utf8(text) : Encode(text, page);
        SourceMap map = Read(
            SampleShapefile(
                ("dbf", Table('C', language, value, value, value)),
                ("cpg", cpg is null ? null : Utf8(cpg))
            ),
            new() { Encoding = option }
        );
        Assert.EndsWith($"v='{text}'", map.Lines()[0]);
        if (warning is null)
            Assert.Empty(map.Warnings);
        else
            Assert.Contains(warning, Assert.Single(map.Warnings));
    }

    [Fact]
    public void Cyrillic_under_a_Western_label_is_warned_of() =>
        Assert.Contains(
            "bytes say otherwise",
            Assert.Single(
                Read(SampleShapefile(("dbf", Table('C', 0x57, Encode("Москва", 1251), [], [])), ("cpg", null))).Warnings
            )
        );

    [Fact]
    public void A_character_cut_by_the_width_of_its_column_is_dropped() =>
        Assert.EndsWith(
            "v='Моск'",
            Read(SampleShapefile(("dbf", Table('C', 0, Utf8("Москва")[..9], [], [])))).Lines()[0]
        );

    [Theory]
    [InlineData("Café", 65001, "UTF-8", "Caf")]
    [InlineData("北京市", 936, "936", "北京")]
    public void A_cut_character_does_not_overrule_the_cpg(string text, int page, string cpg, string expected)
    {
        byte[] cut = (page == 65001 ? Utf8(text) : Encode(text, page))[..^1];
        SourceMap map = Read(SampleShapefile(("dbf", Table('C', 0, cut, [], [])), ("cpg", Utf8(cpg))));
        Assert.EndsWith($"v='{expected}'", map.Lines()[0]);
        Assert.Empty(map.Warnings);
    }

    [Fact]
    public void A_last_accent_with_room_after_it_was_not_cut()
    {
        byte[] dbf = Table('C', 0, Encode("Café", 1252), Utf8("Bakery"), []);
        Assert.EndsWith("v='Café'", Read(SampleShapefile(("dbf", dbf), ("cpg", Utf8("UTF-8")))).Lines()[0]);
    }

    [Fact]
    public void A_Western_cpg_is_obeyed_and_the_likelier_encoding_named()
    {
        byte[] dbf = Table('C', 0, Encode("Москва", 1251), [], []);
        SourceMap map = Read(SampleShapefile(("dbf", dbf), ("cpg", Utf8("1252"))));
        Assert.EndsWith("v='Ìîñêâà'", map.Lines()[0]);
        Assert.Contains("looks like windows-1251", Assert.Single(map.Warnings));
    }

    [Theory]
    [InlineData('T', 2_451_545 + (45_296_500L << 32), "v='2000-01-01T12:34:56.5'")]
    [InlineData('T', 2_451_546 + (3_600_000L << 32), "v='2000-01-02T01:00:00'")]
    [InlineData('Y', 123_450, "v=12.345r")]
    public void Times_and_money_are_kept(char type, long cell, string expected)
    {
        SourceMap map = Read(SampleShapefile(("dbf", Table(type, 0, BitConverter.GetBytes(cell), [], []))));
        Assert.EndsWith(expected, map.Lines()[0]);
        Assert.DoesNotContain("v=", map.Lines()[1]);
        Assert.Empty(map.Warnings);
    }

    [Fact]
    public void Memos_are_named_and_counted_unless_they_are_excluded()
    {
        byte[] zip = SampleShapefile(("dbf", Table('M', 0, Utf8("         1"), [], Utf8("         2"))));
        Assert.Matches("column \"v\".*memos.*left out: 2", Assert.Single(Read(zip).Warnings));
        Assert.Empty(Read(zip, new() { Exclude = ["v"] }).Warnings);
    }

    [Fact]
    public void Deleted_rows_are_counted()
    {
        byte[] dbf = Sample("dbf");
        dbf[BinaryPrimitives.ReadUInt16LittleEndian(dbf.AsSpan(8))] = (byte)'*';
        Assert.EndsWith("deleted were left out: 1.", Assert.Single(Read(SampleShapefile(("dbf", dbf))).Warnings));
    }

    [Fact]
    public void A_damaged_shape_costs_its_geometry_unless_most_are_damaged()
    {
        const int FirstType = 108;
        byte[] shp = Sample("shp");
        shp[FirstType] = 99;
        SourceMap map = Read(SampleShapefile(("shp", shp)));
        Assert.StartsWith("1 None name='Côte", map.Lines()[0]);
        Assert.Equal(SampleFeatures[1..], map.Lines()[1..]);
        Assert.Matches("Shape 1 .*without geometry: 1", Assert.Single(map.Warnings));

        shp[(2 * BinaryPrimitives.ReadInt32BigEndian(Sample("shx").AsSpan(108))) + 8] = 99;
        Assert.Contains("Shape 1 of the .shp cannot be read", Refusal(SampleShapefile(("shp", shp))));
    }

    [Fact]
    public void A_damaged_index_costs_only_a_warning()
    {
        SourceMap map = Read(SampleShapefile(("shx", Sample("shx")[..110])));
        Assert.Equal(SampleFeatures, map.Lines());
        Assert.Contains(".shx", Assert.Single(map.Warnings));
    }

    [Theory]
    [InlineData(
        'F',
        "9007199254740992.00|9007199254740993.00|9007199254740993.5",
        "v=9007199254740992|v=9007199254740993|v='9007199254740993.5'"
    )]
    [InlineData('N', "  12|****|1,5", "v=12||v=1.5r")]
    [InlineData('N', "9223372036854775807|123456789012345678901|", "v=9223372036854775807|v='123456789012345678901'|")]
    [InlineData('L', "T|n|?", "v=true|v=false|")]
    [InlineData('D', "20240131|00000000|20241301", "v='2024-01-31'||v='20241301'")]
    public void Each_type_of_column_is_read(char type, string cells, string expected)
    {
        SourceLayer layer = Read(SampleShapefile(("dbf", Table(type, 0, [.. cells.Split('|').Select(Utf8)])))).Layers[
            0
        ];
        Assert.Equal(
            expected,
            string.Join('|', layer.Features.Select(feature => Attributes(layer, feature).SingleOrDefault()))
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_hole_finds_its_shell_in_any_order_and_either_winding(bool reversed)
    {
        // A pond, on an island, in a lake, in a mainland; and apart from them an islet that is wound like a hole.
        (int From, int To, bool IsHole)[] squares =
        [
            (4, 5, true),
            (1, 8, true),
            (20, 21, true),
            (0, 9, false),
            (3, 6, false),
        ];
        using var shape = new MemoryStream();
        using var writer = new BinaryWriter(shape);
        foreach (
            int field in (int[])
                [5, .. new int[8], squares.Length, 5 * squares.Length, .. squares.Select((_, i) => 5 * i)]
        )
            writer.Write(field);
        foreach ((int a, int b, bool isHole) in squares)
        {
            foreach (
                double value in isHole != reversed
                    ? new[] { a, a, b, a, b, b, a, b, a, a }
                    : [a, a, a, b, b, b, b, a, a, a]
            )
                writer.Write(value);
        }

        byte[] shp = [.. Sample("shp")[..108], .. shape.ToArray()];
        BinaryPrimitives.WriteInt32BigEndian(shp.AsSpan(24), shp.Length / 2);
        BinaryPrimitives.WriteInt32BigEndian(shp.AsSpan(104), (int)shape.Length / 2);
        Part[] parts = Read(SampleShapefile(("shp", shp), ("shx", null), ("dbf", null))).Layers[0].Features[0].Parts;
        Assert.Equal(
            "Shell 20, Shell 0, Hole 1, Shell 3, Hole 4",
            string.Join(", ", parts.Select(part => $"{part.Kind} {part.Positions.Span[0].X}"))
        );
    }

    /// <summary>A .dbf with one column, called v.</summary>
    private static byte[] Table(char type, byte language, params byte[][] cells)
    {
        byte width = (byte)cells.Max(cell => cell.Length);
        var header = new byte[65];
        (header[0], header[4], header[8], header[10], header[29]) = (
            3,
            (byte)cells.Length,
            65,
            (byte)(width + 1),
            language
        );
        (header[32], header[43], header[48], header[64]) = ((byte)'v', (byte)type, width, 0x0D);
        return
        [
            .. header,
            .. cells.SelectMany(cell =>
                (byte[])[(byte)' ', .. cell, .. Encoding.ASCII.GetBytes(new string(' ', width - cell.Length))]
            ),
        ];
    }
}
