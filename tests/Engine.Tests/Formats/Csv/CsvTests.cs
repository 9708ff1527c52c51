using TopoTiles.Engine.Maps;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats.Csv;

public sealed class CsvTests
{
    internal const string Small = "name,lon,lat,area\nZürich,8.5,47.25,87.5\nCôte,-5.5,7.5,12\n";

    private static readonly string[] Features =
    [
        "1 Point Points(8.5 47.25) name='Zürich' area=87.5r",
        "2 Point Points(-5.5 7.5) name='Côte' area=12r",
    ];

    [Theory]
    [InlineData(Small)]
    [InlineData("name;lon;lat;area\r\nZürich;8,5;47,25;87,5\r\nCôte;-5,5;7,5;12\r\n")]
    [InlineData("name;lon;lat;area\rZürich;8.5;47.25;87.5\rCôte;-5.5;7.5;12\r")]
    [InlineData("sep=;\nname;lon;lat;area\nZürich;8,5;47,25;87,5\nCôte;-5,5;7,5;12\n")]
    [InlineData("name\tLAT\tLong\tarea\nZürich\t47.25\t8.5\t87.5\nCôte\t7.5\t-5.5\t12\n")]
    [InlineData("name|X|Y|area\nZürich|8.5|47.25|87.5\nCôte|-5.5|7.5|12\n")]
    [InlineData(
        "Towns by latitude, towns by longitude\n,,,\n\nname,Longitude,Latitude,area\n\nZürich,8.5,47.25,87.5\n,,,\nCôte,-5.5,7.5,12\n\n,,,\n"
    )]
    [InlineData(
        "\"name\",\"stop_lon\",\"stop_lat\",\"area\"\n\"Zürich\",\"8,5\",\"47,25\",\"87,5\"\n\"Côte\",\"-5,5\",\"7,5\",\"12\"\n"
    )]
    [InlineData(
        " name , decimalLongitude , decimalLatitude , area,,\n Zürich , 8.5 , 47.25 , 87.5,,\n \"Côte\" , −5.5 , 7.5 , 12,,,\n\u001A"
    )]
    [InlineData("name,Longitude (°E),Latitude (°N),area\nZürich,8°30'E,47° 15′ 0″ N,87.5\nCôte,5.5 W,7.5°,12\n")]
    public void A_table_reads_alike_however_it_was_saved(string file)
    {
        SourceMap map = Read(file);
        Assert.Equal(Features, map.Lines());
        Assert.Empty(map.Warnings);
    }

    [Theory]
    [InlineData(Small + "Total,3,54.75,99.5\n", "Line 4")]
    [InlineData(Small + "Source: the census\n", "Line 4")]
    [InlineData("```csv\n" + Small + "```\n", "Line 5")]
    [InlineData(Small + "# checked, twice, today\n", "Line 4")]
    [InlineData(
        "name,lon,lat,area\n,degrees_east,degrees_north,km2\nZürich,8.5,47.25,87.5\nCôte,-5.5,7.5,12\n",
        "Line 2"
    )]
    [InlineData("name,lon,lat,area\nZürich,8.5,47.25,87.5\nname,lon,lat,area\nCôte,-5.5,7.5,12\n", "Line 3")]
    [InlineData("name,lon,lat,area\nZürich,8.5,47.25,87.5\nCôte,-5.5,7.5,12", "no line break")]
    public void A_line_in_doubt_is_warned_of(string file, string warning)
    {
        SourceMap map = Read(file);
        Assert.Equal(Features, map.Lines());
        Assert.Contains(warning, Assert.Single(map.Warnings));
    }

    [Fact]
    public void A_place_called_Total_is_a_place() => Assert.Equal(3, Read(Small + "Total,2.5,48,1\n").Lines().Length);

    [Theory]
    [InlineData("53073|01067", "'53073'|'01067'")]
    [InlineData("024660000E0156|1", "'024660000E0156'|'1'")]
    [InlineData("12E3|1", "'12E3'|'1'")]
    [InlineData("=\"01067\"|+33123", "'01067'|'+33123'")]
    [InlineData("9007199254740993|18446744073709551615", "9007199254740993|18446744073709551615")]
    [InlineData("9007199254740993|0.5", "'9007199254740993'|'0.5'")]
    [InlineData("1e-05|-2", "1E-05r|-2r")]
    [InlineData("TRUE|false", "true|false")]
    [InlineData("TRUE|true", "'TRUE'|'true'")]
    [InlineData("NA|3", "|3")]
    [InlineData("NA|ZA", "'NA'|'ZA'")]
    [InlineData("\"1,200\"|3", "'1,200'|'3'")]
    [InlineData("2024/01/31|2024/02/01 10:30:00+01", "'2024-01-31'|'2024-02-01T10:30:00+01:00'")]
    [InlineData("01/02/2024|x", "'01/02/2024'|'x'")]
    [InlineData("\"a \"\"b\"\",\nc\"|5\" pipe", "'a \"b\",\nc'|'5\" pipe'")]
    [InlineData("\"Old\" Mill|a\0b", "'\"Old\" Mill'|'a\0b'")]
    public void A_column_has_one_type_that_loses_nothing(string cells, string expected)
    {
        SourceLayer layer = Read($"v,x,y\n{string.Concat(cells.Split('|').Select(cell => $"{cell},1.5,2\n"))}").Layers[
            0
        ];
        Assert.Equal(
            expected,
            string.Join('|', layer.Features.Select(feature => Attributes(layer, feature).SingleOrDefault()?[2..]))
        );
    }

    [Theory]
    [InlineData("1,5", "81,5|1.250,25|12,0", "81.5r|1250.25r|12r", false)]
    [InlineData("1.5", "81.5|1,250.25|12", "81.5r|1250.25r|12r", false)]
    [InlineData("1,5", "81,5|1 250,25|-1\u00A0250\u00A0000|1\u202F000", "81.5r|1250.25r|-1250000r|1000r", false)]
    [InlineData("1.5", "1 250,25|NA", "1250.25r|", false)]
    [InlineData("1.5", "1'250.25|1’000", "1250.25r|1000r", false)]
    [InlineData("1.5", "1,250|1,250,000|12,34,567", "1250|1250000|1234567", false)]
    [InlineData("1,5", "1.250|1.250.000|7", "1250|1250000|7", false)]
    [InlineData("1,5", "1,250|7", "1.25r|7r", false)]
    [InlineData("1.5", "2.50|1.10|2.50|3", "2.5r|1.1r|2.5r|3r", false)]
    [InlineData("1.5", "0.30000000000000004|0.3|12.0", "0.30000000000000004r|0.3r|12r", false)]
    [InlineData("1.5", "1,25,0|1,2345.5|0,250.5", "'1,25,0'|'1,2345.5'|'0,250.5'", false)]
    [InlineData("1", "1,250|7", "1.25r|7r", true)]
    [InlineData("1.5", "1,250|7", "'1,250'|'7'", true)]
    [InlineData("1,5", "1.250|7", "'1.250'|'7'", true)]
    [InlineData("1.5", "192.168.100.200", "'192.168.100.200'", true)]
    [InlineData("1.5", "612 345 678|699 000 111", "'612 345 678'|'699 000 111'", true)]
    [InlineData("1.5", "1.1|1.10|2.50", "'1.1'|'1.10'|'2.50'", true)]
    [InlineData("1,5", "1,10|1,1", "'1,10'|'1,1'", true)]
    [InlineData("1.5", "0.5|.5", "'0.5'|'.5'", true)]
    [InlineData("1.5", "1000|1e+3", "'1000'|'1e+3'", true)]
    [InlineData("1.5", "1000|1 000", "'1000'|'1 000'", true)]
    [InlineData("1.5", "0.100000000000000001|0.1", "'0.100000000000000001'|'0.1'", true)]
    public void Grouped_numbers_are_numbers_and_a_column_that_reads_two_ways_is_named(
        string x,
        string cells,
        string expected,
        bool warns
    )
    {
        SourceMap map = Read($"v;x;y\n{string.Concat(cells.Split('|').Select(cell => $"{cell};{x};2\n"))}");
        SourceLayer layer = map.Layers[0];
        var values = layer.Features.Select(feature => Attributes(layer, feature).SingleOrDefault()?[2..]);
        Assert.Equal(expected, string.Join('|', values));
        if (warns)
            Assert.StartsWith("The column \"v\"", Assert.Single(map.Warnings));
        else
            Assert.Empty(map.Warnings);
    }

    [Fact]
    public void Cells_that_would_become_one_value_are_found_across_batches()
    {
        SourceMap map = Read($"x,y,v\n1,2,1.1\n{string.Concat(Enumerable.Repeat("1,2,7\n", 70_000))}1,2,1.10\n");
        Assert.EndsWith("v='1.1'", map.Lines()[0]);
    }

    [Fact]
    public void One_column_shows_how_another_groups_its_thousands()
    {
        SourceMap map = Read("x,y,a,b\n1.5,2,\"1,200\",\"3,400.5\"\n");
        Assert.Equal("1 Point Points(1.5 2) a=1200 b=3400.5r", map.Line());
        Assert.StartsWith("The column \"a\"", Assert.Single(map.Warnings));
    }

    [Fact]
    public void Coordinates_may_have_grouped_thousands() =>
        Assert.Equal(
            "1 Point Points(500000.25 5000000)",
            Read("x;y\n500.000,25;5 000 000\n", new() { KeepCoordinates = true }).Line()
        );

    [Fact]
    public void Lines_that_are_passed_over_are_counted_beyond_the_last_warning() =>
        Assert.Equal(
            "There are 21 more warnings.",
            Read(Small + string.Concat(Enumerable.Repeat("# a\n", 70))).Warnings[^1]
        );

    [Fact]
    public void A_point_may_be_a_thousands_separator_where_the_decimal_mark_is_a_comma() =>
        Assert.Equal("1 Point Points(1.5 2) a='1.200' b=1.25r", Read("x;y;a;b\n1,5;2;1.200;1.25\n").Line());

    [Fact]
    public void Columns_with_no_name_or_the_same_name_are_all_kept() =>
        Assert.Equal("1 Point Points(1 2) field_1=0 a=3 a_2=4", Read(",x,y,a,a\n0,1,2,3,4\n").Line());

    [Fact]
    public void A_row_without_coordinates_is_a_feature_with_no_geometry() =>
        Assert.Equal(["1 None n='a'", "2 None n='b'"], Read("n,lon,lat\na,,\nb,NA,NA\n").Lines());

    [Fact]
    public void Of_several_pairs_of_coordinates_the_choice_is_told()
    {
        SourceMap map = Read("from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n");
        Assert.Equal("1 Point Points(1 2) to_lon=3 to_lat=4", map.Line());
        Assert.Contains("\"from_lon\" and \"from_lat\" were used", Assert.Single(map.Warnings));
    }

    [Theory]
    [InlineData(
        "WKT,n\n\"POLYGON ((0 0,0 9,9 0,0 0),(1 1,2 1,1 2,1 1))\",1\n",
        "Polygon Shell(0 0,0 9,9 0,0 0) Hole(1 1,2 1,1 2,1 1) n=1"
    )]
    [InlineData("Roads\nn;the_geom\n1;LINESTRING Z (1 2 3, 4 5 6)\n", "LineString Line(1 2,4 5) n=1")]
    [InlineData("wkt\nMULTIPOINT (1 2, 3 4)\n", "MultiPoint Points(1 2,3 4)")]
    [InlineData(
        "wkt\n\"GEOMETRYCOLLECTION (MULTIPOINT ZM ((1 2 3 4), EMPTY), MULTIPOLYGON (((0 0,0 1,1 0))))\"\n",
        "GeometryCollection Points(1 2) Shell(0 0,0 1,1 0)"
    )]
    [InlineData("location,n\npoint(1 2),1\n", "Point Points(1 2) n=1")]
    [InlineData("lon,lat,geometry\n5,6,POINT EMPTY\n", "Point lon=5 lat=6")]
    [InlineData("geom,n\nSRID=4326;POINT(1 2),1\n", "Point Points(1 2) n=1")]
    [InlineData("geom\n0101000020E6100000000000000000F03F0000000000000040\n", "Point Points(1 2)")]
    public void A_column_may_hold_whole_geometries(string file, string expected) =>
        Assert.Equal($"1 {expected}", Read(file).Line());

    [Fact]
    public void A_geometry_may_name_its_system() =>
        Assert.Equal(9, Read("wkt\nSRID=32632;POINT(500000 5000000)\n").Positions()[0].X, 1e-9);

    [Theory]
    [InlineData("name,town\na,b\n", "no column has coordinates: there are \"name\", \"town\"")]
    [InlineData("n,lon,lat\n\"a\nb\",1,2\nc,about 8,4\n", "At line 4: the column \"lon\" has \"about 8\"")]
    [InlineData("lon,lat\n1,2\n8 N,47 E\n", "At line 3")]
    [InlineData("lon,lat\n8,5,47,25\n", "At line 2: the row has 4 cells")]
    [InlineData("lon,lat,n\n1,2,\"a\n3,4,b\n", "At line 2: a quote opens a cell")]
    [InlineData("lon,lat,n\n1,2,\"a\n3,4,\"b\"\n", "At line 2: a quote opens a cell")]
    [InlineData("lon,lat\n1,2\n3", "cut short")]
    [InlineData("lat,lon\n-122.4,37.8\n", "swap the two")]
    [InlineData("easting,northing\n530000,180000\n", "crs option")]
    [InlineData("wkt,n\nPOINT (1 2),a\nPOINT (1 2\nPOINT (3 4),b\n", "At line 3")]
    [InlineData("wkt\n\"CIRCULARSTRING (0 0,1 1,2 0)\"\n", "with no curves")]
    [InlineData("wkt\nPOINT (1 2)\nPOINT (1 2) POINT (3 4)\n", "At line 3")]
    [InlineData("wkt\n\"LINESTRING (1 2, NaN 4)\"\n", "At line 2")]
    public void A_fault_is_named_with_its_line(string file, string expected) =>
        Assert.Contains(expected, Refusal(file));

    [Fact]
    public void Rows_that_straddle_the_window_are_whole()
    {
        const int Count = 150_000;
        SourceMap map = Read(
            $"x,y,n\r\n{string.Concat(Enumerable.Range(0, Count).Select(i => $"{i % 180},1,\"a\"\"\r\n{i}\"\r\n"))}"
        );
        Assert.Equal(
            Enumerable.Range(0, Count).Select(i => $"{i + 1} Point Points({i % 180} 1) n='a\"\r\n{i}'"),
            map.Lines()
        );
    }

    [Fact]
    public void Bare_points_cost_little_more_than_their_positions()
    {
        const int Count = 1_000_000;
        byte[] file = Utf8($"lon,lat\n{string.Concat(Enumerable.Repeat("-100.1234567,40.7654321\n", Count))}");
        long before = GC.GetAllocatedBytesForCurrentThread();
        var features = (FeatureList)Read(file).Layers[0].Features;
        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / Count, 16, 32);
        Assert.Equal(
            (Count, (ulong)Count, -100.1234567),
            (features.Count, features[^1].Id, features[^1].Parts[0].Positions.Span[0].X)
        );
    }
}
