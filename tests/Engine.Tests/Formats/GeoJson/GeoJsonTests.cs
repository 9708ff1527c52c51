using System.Globalization;
using System.Text;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Maps;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats.GeoJson;

public sealed class GeoJsonTests
{
    private const string Point = """{"type":"Point","coordinates":[1,2]}""";
    private const string Feature = $$"""{"type":"Feature","properties":{"a":1},"geometry":{{Point}}}""";

    [Theory]
    [InlineData($$"""{"type":"FeatureCollection","features":[{{Feature}},{{Feature}}]}""")]
    [InlineData(
        $$"""{"bbox":[0,0,3,3],"note":{"features":1},"features":[{{Feature}},{{Feature}},],"type":"FeatureCollection"}"""
    )]
    [InlineData($"[{Feature},{Feature}]")]
    [InlineData($"{Feature}\n{Feature}\n")]
    [InlineData($"{Feature},\r\n\r\n{Feature},\r\n")]
    [InlineData($"\u001E{Feature}\n\u001E{Feature}\n")]
    [InlineData(
        $$"""{"type":"FeatureCollection","features":[{{Feature}}]} {"type":"FeatureCollection","features":[{{Feature}}]}"""
    )]
    [InlineData($$"""{{Feature}} {"features":[{{Feature}}],"type":"FeatureCollection"}""")]
    [InlineData($$"""{{Feature}} {"type":"FeatureCollection","properties":{"of":"all"},"features":[{{Feature}}]}""")]
    public void Every_framing_gives_the_same_features(string file) =>
        Assert.Equal(["1 Point Points(1 2) a=1", "2 Point Points(1 2) a=1"], Read(file).Lines());

    [Theory]
    [InlineData(Point, "Point Points(1 2)")]
    [InlineData("""{"coordinates":[[1,2,30],[3,4,50,60]],"type":"MultiPoint"}""", "MultiPoint Points(1 2,3 4)")]
    [InlineData("""{"type":"linestring","coordinates":[[1,2],[1,2],["3","4e0"]]}""", "LineString Line(1 2,1 2,3 4)")]
    [InlineData(
        """{"type":"MultiLineString","coordinates":[[[1,2],[3,4]],[],[[5,6]]]}""",
        "MultiLineString Line(1 2,3 4) Line(5 6)"
    )]
    [InlineData(
        """{"type":"Polygon","coordinates":[[[0,0],[0,9],[9,0]],[[1,1],[1,2],[2,1],[1,1]]]}""",
        "Polygon Shell(0 0,0 9,9 0) Hole(1 1,1 2,2 1,1 1)"
    )]
    [InlineData(
        $$"""{"type":"GeometryCollection","geometries":[{{Point}},null,{"type":"GeometryCollection","geometries":[{{Point}}]}]}""",
        "GeometryCollection Points(1 2) Points(1 2)"
    )]
    [InlineData("""{"type":"Point","coordinates":[359.5,-90]}""", "Point Points(359.5 -90)")]
    [InlineData("""{"type":"Point","coordinates":[]}""", "Point")]
    [InlineData("""{"type":"Point","coordinates":[null,null]}""", "Point")]
    [InlineData("""{"type":"MultiPolygon","coordinates":[[[]]]}""", "MultiPolygon")]
    public void A_geometry_reads_alike_alone_and_in_a_feature(string geometry, string expected)
    {
        Assert.Equal($"1 {expected}", Read(geometry).Line());
        Assert.Equal(
            $"1 {expected}",
            Read($$"""{"geometry":{{geometry}},"properties":null,"type":"Feature"}""").Line()
        );
    }

    [Fact]
    public void A_feature_with_no_geometry_is_kept() =>
        Assert.Equal(
            ["1 None a=1", "2 None"],
            Read("""[{"type":"Feature","geometry":null,"properties":{"a":1}},{"type":"Feature","properties":[]}]""")
                .Lines()
        );

    [Theory]
    [InlineData("\"01067\"", "'01067'")]
    [InlineData("9007199254740993", "9007199254740993")]
    [InlineData("-9223372036854775808", "-9223372036854775808")]
    [InlineData("18446744073709551615", "18446744073709551615")]
    [InlineData("123456789012345678901234567890", "123456789012345678901234567890")]
    [InlineData("25.0", "25r")]
    [InlineData("false", "false")]
    [InlineData("\"\\u00e9\\n\\ud83d\\ude00\\ud83d\\\"\"", "'é\n😀\uFFFD\"'")]
    [InlineData("{ \"b\" : [ 1, NaN, \"\\u00e9 \\t\", ] }", "{\"b\":[1,null,\"é \\t\"]}")]
    [InlineData("1, \"a\": 2", "2")]
    public void An_attribute_arrives_as_it_was(string json, string expected) =>
        Assert.Equal(
            $"1 None a={expected}",
            Read($$"""{"type":"Feature","properties":{"n":NaN,"a":{{json}},"z":null},"geometry":null}""").Line()
        );

    [Fact]
    public void Only_a_non_negative_integer_is_an_id()
    {
        string[] ids = ["0", "\"01067\"", "-1", "2.5", "null", "7.0", "18446744073709551615"];
        SourceMap map = Read(string.Concat(ids.Select(id => $$"""{"type":"Feature","id":{{id}},"geometry":null}""")));
        Assert.Equal(
            [
                "0 None",
                "2 None id='01067'",
                "3 None id=-1",
                "4 None id=2.5r",
                "5 None",
                "7 None",
                "18446744073709551615 None",
            ],
            map.Lines()
        );
        Assert.Equal(0, map.Layers[0].IdKey);
    }

    [Theory]
    [InlineData("null 1 \"x7\" 3", "5 1 6 3")]
    [InlineData("null null 1 2 7 9", "8 10 1 2 7 9")]
    [InlineData("18446744073709551615 null 2 null", "18446744073709551615 5 2 4")]
    [InlineData("2 null 2", "2 4 2")]
    [InlineData("null \"a\" null", "1 2 3")]
    public void A_feature_without_an_id_gets_one_that_no_other_has(string given, string expected)
    {
        string file = string.Concat(given.Split(' ').Select(id => $$"""{"id":{{id}},"geometry":null}"""));
        IReadOnlyList<SourceFeature> features = Read(file).Layers[0].Features;
        Assert.Equal(expected, string.Join(' ', features.Select(feature => feature.Id)));
        Assert.Equal(expected, string.Join(' ', Enumerable.Range(0, features.Count).Select(i => features[i].Id)));
    }

    [Fact]
    public void An_id_at_the_end_of_a_long_file_is_not_given_to_a_bare_point_at_its_start()
    {
        const int Count = 60_000;
        string file = string.Concat(Enumerable.Repeat(Point, Count)) + """{"type":"Feature","id":7,"geometry":null}""";
        ulong[] ids = [.. Read(file).Layers[0].Features.Select(feature => feature.Id)];
        Assert.Equal(Count + 1, ids.Distinct().Count());
        Assert.Equal(7UL, ids[^1]);
    }

    [Theory]
    [InlineData("\"points\":12")]
    [InlineData("\"x\":1,\"rings\":[[1]]")]
    [InlineData("\"transform\":\"none\"")]
    [InlineData("\"arcs\":[\"a\"]")]
    [InlineData("\"objects\":{\"a\":1}")]
    [InlineData("\"geometries\":[7]")]
    public void A_foreign_member_changes_nothing_wherever_it_stands(string foreign)
    {
        foreach (string geometry in Orders("\"type\":\"Point\"", "\"coordinates\":[1,2]", foreign))
        {
            Assert.Equal("1 Point Points(1 2)", Read(geometry).Line());
            foreach (string feature in Orders("\"type\":\"Feature\"", $"\"geometry\":{geometry}", foreign))
            {
                Assert.Equal("1 Point Points(1 2)", Read(feature).Line());
                foreach (string file in Orders("\"type\":\"FeatureCollection\"", $"\"features\":[{feature}]", foreign))
                    Assert.Equal("1 Point Points(1 2)", Read(file).Line());
            }
        }
    }

    [Fact]
    public void A_collection_among_features_may_give_its_type_last()
    {
        foreach (string inner in Orders("\"type\":\"FeatureCollection\"", $"\"features\":[{Feature}]", "\"id\":9"))
            Assert.Equal("1 Point Points(1 2) a=1", Read($"[{inner}]").Line());
    }

    [Fact]
    public void A_collection_whose_type_is_far_behind_is_still_read_a_piece_at_a_time()
    {
        const int Count = 10_000;
        string features = string.Join(',', Enumerable.Repeat(Feature, Count));
        var small = new ReadOptions { Limits = new() { FeatureBytes = new(100_000, "bytes in one feature") } };
        SourceMap map = Read($$"""{"arcs":[],"features":[{{features}}],"type":"FeatureCollection"}""", small);
        Assert.Equal(Count, map.Layers[0].Features.Count);
    }

    [Fact]
    public void An_id_does_not_displace_a_property_called_id() =>
        Assert.Equal(
            "1 None feature_id='x' id=5",
            Read("""{"type":"Feature","id":"x","properties":{"id":5},"geometry":null}""").Line()
        );

    [Fact]
    public void Include_and_exclude_choose_attributes_and_warn_of_a_name_that_matches_none()
    {
        const string File = """{"type":"Feature","id":"x","properties":{"a":1,"b":2,"Name":3},"geometry":null}""";
        Assert.Equal("1 None id='x' a=1 Name=3", Read(File, new() { Exclude = ["b"] }).Line());
        SourceMap map = Read(File, new() { Include = ["a", "b", "name"], Exclude = ["a"] });
        Assert.Equal("1 None b=2", map.Line());
        Assert.Contains("There is \"Name\"", Assert.Single(map.Warnings));
    }

    [Theory]
    [InlineData(
        "{\"type\":\"FeatureCollection\",\"features\":[\n" + Feature + ",\n {\"type\" \"Feature\"}]}",
        "At line 3, column 10 (feature 2): expected a colon"
    )]
    [InlineData("""{"type":"Point","coordinates":[1,NaN]}""", "column 34 (feature 1): expected a finite number")]
    [InlineData("""{"type":"Point","coordinates":[1e999,1]}""", "expected a finite number")]
    [InlineData("""{"type":"Point","coordinates":[1]}""", "the position's y")]
    [InlineData("""{"type":"Polygon","coordinates":[[1,2],[3,4]]}""", "expected a position")]
    [InlineData("""{"type":"Circle","coordinates":[1,2]} {}""", "\"Circle\" is not a type")]
    [InlineData("""{"type":"Polygon"}""", "has no \"coordinates\"")]
    [InlineData("""[{"geometry":null,"coordinates":[1,2],"type":"Point"}]""", "must have the type \"Feature\"")]
    [InlineData("""{"type":"FeatureCollection"}""", "neither \"features\"")]
    [InlineData("""{"type":"Feature","properties":{"zip":01067}}""", "cannot start with 0")]
    [InlineData("""{"type":"Feature","properties":{"path":"C:\maps"}}""", "backslash")]
    [InlineData($"[{Feature}{Feature}]", "expected a comma")]
    [InlineData($"[{Feature}] trailing", "expected the end of the file")]
    [InlineData($"[{Feature},", "cut short")]
    [InlineData("""{"features":[{"attributes":{},"geometry":{"x":1,"y":2}}]}""", "Esri JSON")]
    [InlineData("""{"name":"package","version":1}""", "not GeoJSON or TopoJSON")]
    [InlineData($"// exported today\n{Feature}", "something before it")]
    [InlineData($"```geojson\n{Feature}\n```", "something before it")]
    [InlineData($"var data = {Feature};", "something before it")]
    public void A_fault_is_named_with_its_place(string file, string expected) =>
        Assert.Contains(expected, Refusal(file));

    [Fact]
    [Trait("Speed", "Slow")]
    public void A_large_file_reads_alike_on_any_number_of_threads()
    {
        const int Count = 40_000;
        string[] features =
        [
            .. Enumerable
                .Range(0, Count)
                .Select(i =>
                    $$$"""{"type":"Feature","properties":{"k{{{i / 3000}}}":"}\"{{{i}}}","n":{{{i}}}},"geometry":{"type":"LineString","coordinates":[[{{{i % 180}}},1],[2,3]]}}"""
                ),
        ];
        string file = $"{{\"features\":[\n{string.Join(",\n", features)}]}}";
        string[] expected =
        [
            .. Enumerable
                .Range(0, Count)
                .Select(i => $"{i + 1} LineString Line({i % 180} 1,2 3) k{i / 3000}='}}\"{i}' n={i}"),
        ];

        // An unbalanced brace throws the splitter out too, but it is the first fault that is told.
        (features[30_000], features[35_000]) = ("""{"type":"Feature",{"geometry":null}""", "]");
        foreach (int threads in new[] { 1, 2, 8 })
        {
            SourceMap map = Read(file, new() { Threads = threads });
            Assert.Equal(expected, map.Lines());
            Assert.Equal(["k0", "n", "k1"], map.Layers[0].Keys.Take(3));
            Assert.Equal(31_000UL, map.Layers[0].Features[30_999].Id);
            Assert.StartsWith(
                "At line 30002, column 19 (feature 30001)",
                Refusal($"{{\"features\":[\n{string.Join(",\n", features)}]}}", new() { Threads = threads })
            );
        }
    }

    [Fact]
    public void One_feature_may_be_larger_than_the_window() =>
        Assert.Equal(
            400_001,
            Read(
                    $$"""{"type":"LineString","coordinates":[{{string.Concat(Enumerable.Repeat("[1.5,2.5],", 400_000))}}[0,0]]}"""
                )
                .Positions()
                .Length
        );

    [Fact]
    public void Numbers_are_rounded_as_the_runtime_rounds_them()
    {
        var random = new Random(1);
        string[] halfway =
        [
            "9007199254740993",
            "4503599627370496.5",
            "4503599627370497.5",
            "0.5000000000000000555",
            "9999999999999999999",
            "-0.0",
            "1.7976931348623157e308",
            "5e-324",
        ];
        IEnumerable<string> drawn = Enumerable
            .Range(0, 200_000)
            .Select(_ => string.Concat(random.GetItems("0123456789".ToCharArray(), random.Next(1, 23))))
            .Select(digits => digits.Insert(random.Next(digits.Length + 1), "."));
        foreach (string text in halfway.Concat(drawn))
        {
            Assert.True(DecimalText.TryParse(Encoding.ASCII.GetBytes(text), out double value));
            Assert.True(
                BitConverter.DoubleToInt64Bits(value)
                    == BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture)),
                text
            );
        }
    }
}
