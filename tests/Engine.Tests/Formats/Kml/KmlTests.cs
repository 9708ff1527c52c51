using TopoTiles.Engine.Maps;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats.Kml;

public sealed class KmlTests
{
    internal const string Small = $"""
        <?xml version="1.0" encoding="UTF-8"?>
        <kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Not an attribute</name>
        <Schema id="s"><SimpleField name="pop" type="int"/><SimpleField name="zip" type="string"/></Schema>
        <Folder><Placemark id="a"><name> Zürich </name><description><![CDATA[<b>Lake</b>]]> &amp; city</description>
        <TimeStamp><when>2024-01-31</when></TimeStamp>
        <ExtendedData><Data name="code"><displayName>Code</displayName><value>01067</value></Data>
        <SchemaData schemaUrl="#s"><SimpleData name="pop">1200</SimpleData><SimpleData name="zip">8001</SimpleData></SchemaData></ExtendedData>
        {Point}</Placemark></Folder>
        <Placemark id="0"/></Document></kml>
        """;

    private const string Point = "<Point><coordinates>1,2,0</coordinates></Point>";
    private const string Line = "<LineString><coordinates>\n\t1, 2\n\t3 ,4,50 \n</coordinates></LineString>";

    [Fact]
    public void Placemarks_from_every_folder_make_one_layer() =>
        Assert.Equal(
            [
                "1 Point Points(1 2) id='a' name='Zürich' description='<b>Lake</b> & city' timestamp='2024-01-31' code='01067' pop=1200 zip='8001'",
                "0 None",
            ],
            Read(Small).Lines()
        );

    [Theory]
    [InlineData(Line, "LineString Line(1 2,3 4)")]
    [InlineData(
        $"<MultiGeometry>{Line}<MultiGeometry>{Line}</MultiGeometry></MultiGeometry>",
        "MultiLineString Line(1 2,3 4) Line(1 2,3 4)"
    )]
    [InlineData($"<MultiGeometry>{Point}{Line}</MultiGeometry>", "GeometryCollection Points(1 2) Line(1 2,3 4)")]
    [InlineData(
        "<gx:Track><when>2020</when><gx:coord>1 2 3</gx:coord><gx:coord>4 5 6</gx:coord></gx:Track>",
        "LineString Line(1 2,4 5) begin='2020' end='2020'"
    )]
    [InlineData(
        "<Model><Location><latitude>2</latitude><longitude>1</longitude></Location></Model>",
        "Point Points(1 2)"
    )]
    [InlineData("<Point><coordinates/></Point><name>a&nbsp;b</name>", "Point name='a\u00A0b'")]
    [InlineData(
        "<Polygon><innerBoundaryIs><LinearRing><coordinates>1,1 2,1 1,2</coordinates></LinearRing></innerBoundaryIs>"
            + "<outerBoundaryIs><LinearRing><coordinates>0,0 9,0 0,9</coordinates></LinearRing></outerBoundaryIs></Polygon>",
        "Polygon Shell(0 0,9 0,0 9) Hole(1 1,2 1,1 2)"
    )]
    public void Each_geometry_is_read(string content, string expected) =>
        Assert.Equal($"1 {expected}", Read($"\n <kml><Placemark>{content}</Placemark></kml>").Line());

    [Theory]
    [InlineData("""<Schema name="Well" parent="Placemark"><SimpleField name="depth" type="int"/></Schema>""")]
    [InlineData(
        """
            <Schema><name>Hole</name><parent>Placemark</parent><SimpleField><name>depth</name><type>int</type></SimpleField>
            </Schema><Schema name="Well" parent="Hole"/>
            """
    )]
    public void An_element_that_a_schema_derives_from_a_placemark_is_one(string schema)
    {
        SourceMap map = Read($"<kml>{schema}<Folder><Well><name>A</name>{Point}<depth>4</depth></Well></Folder></kml>");
        Assert.Equal("1 Point Points(1 2) name='A' depth=4", map.Line());
        Assert.Empty(map.Warnings);
    }

    [Theory]
    [InlineData($"<gx:Tour><Update><Change><Placemark>{Point}</Placemark></Change></Update></gx:Tour>", "tours")]
    [InlineData("<NetworkLinkControl><Update><Delete><Placemark/></Delete></Update></NetworkLinkControl>", "updates")]
    [InlineData($"<Unknown>{Point}</Unknown><Unknown>{Line}</Unknown>", "in no placemark were passed over: 2")]
    [InlineData("<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>", "\"more.kml\"")]
    [InlineData("<GroundOverlay/>", "image overlays")]
    public void What_is_no_place_is_passed_over_with_a_warning(string other, string warning)
    {
        SourceMap map = Read($"<kml><Placemark>{Point}</Placemark>{other}</kml>");
        Assert.Equal("1 Point Points(1 2)", map.Line());
        Assert.Contains(warning, Assert.Single(map.Warnings));
    }

    [Fact]
    public void A_photo_keeps_its_place() =>
        Assert.Equal(
            "1 Point Points(1 2) name='View'",
            Read($"<kml><PhotoOverlay><name>View</name>{Point}</PhotoOverlay></kml>").Line()
        );

    [Fact]
    public void Tracks_begin_and_end_and_what_they_lose_is_named()
    {
        SourceMap map = Read(
            """
            <kml><Placemark><gx:MultiTrack>
            <gx:Track><when>2024-05-01T09:00:00Z</when><gx:coord>3 4 0</gx:coord></gx:Track>
            <gx:Track><when>2024-05-01T10:00:00+02:00</when><when>2024-05-01T10:05:00+02:00</when>
            <gx:coord>1 2 0</gx:coord><gx:coord>2 3 0</gx:coord>
            <ExtendedData><SchemaData><gx:SimpleArrayData name="pulse"/></SchemaData></ExtendedData></gx:Track>
            </gx:MultiTrack></Placemark></kml>
            """
        );
        Assert.EndsWith("Line(1 2,2 3) begin='2024-05-01T10:00:00+02:00' end='2024-05-01T09:00:00Z'", map.Line());
        Assert.Contains("\"pulse\", \"when\"", Assert.Single(map.Warnings));
    }

    [Theory]
    [InlineData("Gate", "G-17", "name='Gate' name_2='G-17'")]
    [InlineData("Gate", "", "name='Gate'")]
    [InlineData("Gate", "Gate", "name='Gate'")]
    [InlineData("", "G-17", "name='G-17'")]
    public void Data_does_not_displace_a_placemarks_own_name(string own, string value, string expected)
    {
        string data = $"<ExtendedData><Data name='name'><value>{value}</value></Data></ExtendedData>";
        foreach (string content in new[] { $"<name>{own}</name>{data}", $"{data}<name>{own}</name>" })
        {
            SourceMap map = Read($"<kml><Placemark>{content}</Placemark></kml>");
            Assert.Equal($"1 None {expected}", map.Line());
            Assert.Equal(expected.Contains("name_2", StringComparison.Ordinal) ? 1 : 0, map.Warnings.Count);
        }
    }

    [Fact]
    public void An_overlay_in_a_file_of_its_own_does_not_cost_a_KMZ_its_placemarks()
    {
        byte[] scan = Utf8("<kml><GroundOverlay/></kml>");
        byte[] places = Utf8($"<kml><Placemark>{Point}</Placemark></kml>");
        SourceMap map = Read(Zip(("files/scan.kml", scan), ("doc.kml", places)));
        Assert.Equal("1 Point Points(1 2)", map.Line());
        Assert.Single(map.Layers);
        Assert.Contains("image overlays", Assert.Single(map.Warnings));
        Assert.Contains("raster", Refusal(Zip(("doc.kml", scan))));
    }

    [Fact]
    public void A_fourth_number_is_dropped_and_counted()
    {
        const string Route = "<LineString><coordinates>10,50,0,20 11.5,51,7,21</coordinates></LineString>";
        SourceMap map = Read($"<kml><Placemark>{Route}</Placemark></kml>");
        Assert.Equal("1 LineString Line(10 50,11.5 51)", map.Line());
        Assert.Contains("dropped from 2 ", Assert.Single(map.Warnings));
    }

    [Fact]
    public void Faulty_coordinates_cost_one_placemark_its_geometry()
    {
        const string Faulty = $"{Line}<LineString><coordinates>5,6,7 north</coordinates></LineString>";
        string[] contents = [Line, $"<name>B</name>{Faulty}", "<Point><coordinates>8,9</coordinates></Point>"];
        string placemarks = string.Concat(contents.Select(content => $"<Placemark>{content}</Placemark>"));
        SourceMap map = Read($"<kml>{placemarks}</kml>", new() { KeepCoordinates = true });
        Assert.Equal(["1 LineString Line(1 2,3 4 50)", "2 None name='B'", "3 Point Points(8 9)"], map.Lines());
        Assert.Matches("1 of the KML's placemarks.*\"north", Assert.Single(map.Warnings));
    }

    [Fact]
    public void The_declared_encoding_is_used_unless_the_bytes_contradict_it()
    {
        static string File(string encoding) =>
            $"<?xml version='1.0' encoding='{encoding}'?><kml><Placemark><name>Москва</name></Placemark></kml>";
        Assert.Equal("1 None name='Москва'", Read(Encode(File("windows-1251"), 1251)).Line());
        Assert.Equal("1 None name='Москва'", Read(File("UTF-16")).Line());
        SourceMap savedAgain = Read(File("windows-1251"));
        Assert.Equal("1 None name='Москва'", savedAgain.Line());
        Assert.Contains("its bytes are UTF-8", Assert.Single(savedAgain.Warnings));
    }

    [Fact]
    public void No_entity_is_resolved()
    {
        using var folder = new Folder();
        var secret = new Uri(folder.Write("secret.txt", Utf8("hidden")));
        Assert.Contains(
            "\"&x;\" is not expanded",
            Refusal(
                $"<!DOCTYPE kml [<!ENTITY x SYSTEM \"{secret}\">]><kml><Placemark><name>&x;</name></Placemark></kml>"
            )
        );
        Assert.Contains(
            "\"&b;\" is not expanded",
            Refusal(
                "<!DOCTYPE kml [<!ENTITY a \"aa\"><!ENTITY b \"&a;&a;\">]><kml><Placemark><name>&b;</name></Placemark></kml>"
            )
        );
        Assert.Equal(
            "1 Point Points(1 2)",
            Read($"<!DOCTYPE kml SYSTEM \"{secret}\"><kml><Placemark>{Point}</Placemark></kml>").Line()
        );
    }

    [Theory]
    [InlineData("<kml>\n<Placemark><name>A & B</name></Placemark></kml>", "At line 2")]
    [InlineData(
        "<kml>\n\n<Placemark><Point><coordinates>8,5,47,25</coordinates></Point></Placemark></kml>",
        "at line 3: expected positions"
    )]
    [InlineData(
        "<kml><Placemark><Point><coordinates>8.5 47.25</coordinates></Point></Placemark></kml>",
        "expected positions"
    )]
    [InlineData("<kml><Placemark/></kml><kml><Placemark/></kml>", "not well formed")]
    [InlineData("<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>", "network links")]
    [InlineData("<kml><GroundOverlay/></kml>", "raster")]
    public void A_fault_is_named(string file, string expected) => Assert.Contains(expected, Refusal(file));
}
