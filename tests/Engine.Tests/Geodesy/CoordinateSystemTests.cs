using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Geodesy;

public sealed class CoordinateSystemTests
{
    internal const string ParisInEsriWkt = """
        PROJCS["NTF_Paris_Lambert_Zone_II",GEOGCS["GCS_NTF_Paris",DATUM["D_NTF",SPHEROID["Clarke_1880_IGN",6378249.2,293.466021293627]],
        PRIMEM["Paris",2.33722917],UNIT["Grad",0.0157079632679489]],PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",600000.0],
        PARAMETER["False_Northing",2200000.0],PARAMETER["Central_Meridian",0.0],PARAMETER["Standard_Parallel_1",52.0],
        PARAMETER["Scale_Factor",0.99987742],PARAMETER["Latitude_Of_Origin",52.0],UNIT["Meter",1.0]]
        """;

    private const string Unnamed =
        """GEOGCS["Local",DATUM["Mine",SPHEROID["Airy",6377563.396,299.3249646]SHIFT],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]""";

    /// <summary>A case for each projection, with x and y from PROJ 9.1.</summary>
    [Theory]
    [InlineData(32633, 1112750.81, 166567.12, 20.5, 1.5)]
    [InlineData(27700, 530591.17, 179571.07, -0.12, 51.5)]
    [InlineData(2154, 652301.56, 6861302.73, 2.35, 48.85)]
    [InlineData(2263, 989791.46, 212522.52, -73.98, 40.75)]
    [InlineData(3577, 1146236.06, -4191696.40, 144.96, -37.81)]
    [InlineData(3035, 5525743.24, 1766074.55, 23.7, 38)]
    [InlineData(28992, 121819.37, 487013.76, 4.9, 52.37)]
    [InlineData(2056, 2683186.29, 1247156.74, 8.54, 47.37)]
    [InlineData(3375, 411518.89, 343073.69, 101.7, 3.1)]
    [InlineData(5514, -743011.72, -1043823.18, 14.42, 50.08)]
    [InlineData(2048, 53633.70, 3754939.20, 18.42, -33.92)]
    [InlineData(3031, 305467.16, -1289201.54, 166.67, -77.85)]
    [InlineData(5041, 2353506.97, 733880.31, 15.6, 78.2)]
    [InlineData(3857, 15550219.67, 4258049.26, 139.69, 35.69)]
    [InlineData(3395, 15550219.67, 4233120.52, 139.69, 35.69)]
    [InlineData(5880, 4333057.47, 9655327.90, -60, -3.1)]
    [InlineData(2039, 219035.79, 634141.14, 35.2, 31.8)]
    [InlineData(28191, 169034.90, 134139.18, 35.2, 31.8)]
    [InlineData(6933, 9648628.03, 6351420.00, 100, 60)]
    [InlineData(8857, 7225128.36, 6924035.14, 100, 60)]
    [InlineData(54009, 6485639.31, 6876758.99, 100, 60)]
    [InlineData(54008, 5580000.16, 6654072.82, 100, 60)]
    [InlineData(102005, 1545647.98, -862468.29, -80, 30)]
    [InlineData(4087, 11131949.08, 6679169.45, 100, 60)]
    [InlineData(4230, 2.3511494, 41.4011260, 2.35, 41.4)]
    [InlineData(4301, 139.6932280, 35.6867637, 139.69, 35.69)]
    public void A_position_lands_where_PROJ_puts_it(int code, double x, double y, double longitude, double latitude) =>
        Assert.InRange(Metres(Place($"EPSG:{code}", x, y), new(longitude, latitude)), 0, 0.3);

    [Fact]
    public void Every_listed_system_can_be_set_up_and_has_a_place_for_its_origin()
    {
        int[] codes = [.. SystemTables.Codes];
        Assert.InRange(codes.Length, 8000, 20_000);
        foreach (int code in codes.Where((_, index) => index % 5 == 0))
        {
            CoordinateSystem system = SystemTables.System(code)!;
            Position origin = system.Projection is { } map
                ? new((map.FalseEasting + 1) / system.Unit, (map.FalseNorthing - 1) / system.Unit)
                : default;
            Assert.True(system.ToDegrees()(origin) is { X: >= -180 and <= 180, Y: >= -90 and <= 90 }, $"EPSG:{code}");
        }
    }

    [Theory]
    [InlineData("27572")]
    [InlineData("epsg:27572")]
    [InlineData("EPSG:27572+5720")]
    [InlineData("+init=epsg:27572")]
    [InlineData("urn:ogc:def:crs:EPSG:6.6:27572")]
    [InlineData("http://www.opengis.net/def/crs/EPSG/0/27572")]
    [InlineData(ParisInEsriWkt)]
    [InlineData($"COMPD_CS[\"With heights\",{ParisInEsriWkt},VERT_CS[\"NGF\"]]")]
    public void A_system_may_be_spelled_in_many_ways(string crs) =>
        Assert.InRange(Metres(Place(crs, 185329.53, 2431921.23), Place("EPSG:27572", 185329.53, 2431921.23)), 0, 0.01);

    [Theory]
    [InlineData("""{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::32632"}}""")]
    [InlineData("""{"type":"EPSG","properties":{"code":32632}}""")]
    [InlineData("\"EPSG:32632\"")]
    public void GeoJSON_may_name_its_system_after_its_features_or_in_a_geometry(string crs)
    {
        Assert.Equal(
            9,
            Read($$"""{"features":[{"type":"Point","coordinates":[500000,5000000]}],"crs":{{crs}}}""").Positions()[0].X,
            1e-9
        );
        Assert.Equal(
            9,
            Read($$$"""{"type":"Feature","geometry":{"type":"Point","crs":{{{crs}}},"coordinates":[500000,5000000]}}""")
                .Positions()[0]
                .X,
            1e-9
        );
    }

    [Fact]
    public void A_shift_in_the_WKT_is_used_and_a_datum_with_none_is_warned_of()
    {
        string shifted = Unnamed.Replace("SHIFT", ",TOWGS84[446.448,-125.157,542.06,0.15,0.247,0.842,-20.489]");
        Assert.InRange(Metres(Place(shifted, -1, 52), Place("EPSG:4277", -1, 52)), 0, 0.01);
        Assert.InRange(Metres(Place(shifted, -1, 52), new(-1, 52)), 100, 130);
        Assert.Contains(
            "No shift to WGS 84",
            Assert.Single(Read("x,y\n-1,52\n", new() { Crs = Unnamed.Replace("SHIFT", "") }).Warnings)
        );
    }

    [Fact]
    public void Layers_on_one_datum_take_one_shift_and_so_still_share_their_vertices()
    {
        byte[] zip = Zip(("spain.csv", Utf8("x,y\n-1,43\n-6,38\n")), ("france.csv", Utf8("x,y\n-1,43\n7,50\n")));
        Position[] places = Read(zip, new() { Crs = "EPSG:4230" }).Positions();
        Assert.Equal(places[0], places[2]);
        Assert.InRange(Metres(places[0], new(-1, 43)), 100, 200);
    }

    [Theory]
    [InlineData(null, 530000, 180000, "cannot be a longitude and a latitude")]
    [InlineData("EPSG:4326", 530000, 180000, "cannot be a longitude and a latitude")]
    [InlineData("EPSG:4277", 10, 95, "cannot be a longitude and a latitude")]
    [InlineData("EPSG:999999", 1, 2, "EPSG:999999 is unknown")]
    [InlineData("Gauss-Boaga", 1, 2, "neither an EPSG code nor WKT")]
    [InlineData("LOCAL_CS['Site grid',UNIT['Meter',1]]", 1, 2, "neither a map projection nor")]
    [InlineData(
        "PROJCS['a',GEOGCS['b',DATUM['c',SPHEROID['d',6378137,298.257]]],PROJECTION['Bonne']]",
        1,
        2,
        "Bonne'\" is not supported"
    )]
    [InlineData("EPSG:32632", 500000, 5e7, "off the Earth")]
    [InlineData("EPSG:3857", 8.5, 47, "look like degrees")]
    public void A_map_that_cannot_be_placed_is_refused_and_the_option_is_named(
        string? crs,
        double x,
        double y,
        string expected
    )
    {
        string file =
            $$"""{"type":"Point","coordinates":[{{x}},{{y}}],"crs":{{(crs is null ? "null" : $"\"{crs}\"")}}}""";
        Assert.Contains(expected, Refusal(file));
        Assert.Contains("crs option", Refusal(file));

        // Coordinates that are kept need no place.
        SourceMap kept = Read(file, new() { KeepCoordinates = true });
        Assert.Equal((new Position(x, y), false), (kept.Positions()[0], kept.Layers[0].IsGeographic));
    }

    [Theory]
    [InlineData("x,y\n8.5,47\n", "EPSG:3857", "look like degrees")]
    [InlineData("x,y\n\"530,000\",\"180,000\"\n", "EPSG:27700", "separators between thousands")]
    [InlineData("x,y\n500000,5000000\n", "EPSG:27700", "far from where that system is used")]
    [InlineData("wkt\nSRID=32633;POINT(500000 5000000)\n", "EPSG:32632", "overrides")]
    public void An_option_that_is_in_doubt_is_obeyed_with_a_warning(string file, string crs, string expected) =>
        Assert.Contains(expected, Read(file, new() { Crs = crs }).Warnings[0]);

    [Fact]
    public void A_layer_in_two_systems_is_refused() =>
        Assert.Contains(
            "mixes two",
            Refusal("wkt\nSRID=32633;POINT(500000 5000000)\nSRID=32632;POINT(500000 5000000)\n")
        );

    private static Position Place(string crs, double x, double y)
    {
        SourceMap map = Read($"x,y\n{x},{y}\n", new() { Crs = crs });
        Assert.Empty(map.Warnings);
        return map.Positions()[0];
    }
}
