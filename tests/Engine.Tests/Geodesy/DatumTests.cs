using System.Globalization;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Geodesy;

/// <summary>The expected places are from PROJ 9.1.1, with no grids.</summary>
public sealed class DatumTests
{
    private const string CapeLo15 = """
        PROJCS["Cape_Lo15",GEOGCS["GCS_Cape",DATUM["D_Cape",SPHEROID["Clarke_1880_Arc",6378249.145,293.4663077]],
        PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator_South_Orientated"],
        PARAMETER["latitude_of_origin",0.0],PARAMETER["central_meridian",15.0],PARAMETER["scale_factor",1.0],
        PARAMETER["false_easting",0.0],PARAMETER["false_northing",0.0],UNIT["Meter",1.0]]
        """;

    private const string MalayaRso = """
        PROJCS["Kertau_RSO_RSO_Malaya",GEOGCS["GCS_Kertau_RSO",DATUM["D_Kertau_RSO",
        SPHEROID["Everest_Modified_1969",6377295.664,300.8017]],PRIMEM["Greenwich",0.0],
        UNIT["Degree",0.0174532925199433]],PROJECTION["Rectified_Skew_Orthomorphic_Natural_Origin"],
        PARAMETER["False_Easting",804670.24],PARAMETER["False_Northing",0.0],PARAMETER["Scale_Factor",0.99984],
        PARAMETER["Azimuth",-36.9742095],PARAMETER["Longitude_Of_Center",102.25],PARAMETER["Latitude_Of_Center",4.0],
        PARAMETER["XY_Plane_Rotation",-36.8698976388889],UNIT["Meter",1.0]]
        """;

    [Theory]
    [InlineData("a chain of shifts", MalayaRso, 411551, 343048, 101.6985421, 3.0998173)]
    [InlineData("an offset alone", "EPSG:4600", -63.05, 18.22, -63.0487778, 18.215)]
    [InlineData("an offset, then another ellipsoid", "EPSG:4120", 23.7, 38, 23.7017722, 38.0009714)]
    [InlineData("a turn of the longitudes", "EPSG:5170", 114206, 333084, 126.0432631, 36.4949236)]
    [InlineData("the smaller of two as accurate", "EPSG:20252", 717350, 8617330, 131.0011932, -12.4985901)]
    [InlineData("the larger, outside the smaller", "EPSG:20252", 283979, 8451356, 127.001238, -13.9985813)]
    [InlineData("not one for the sea, in Miami", "EPSG:26717", 570175, 2853560, -80.299809, 25.8003729)]
    [InlineData("the far end of a grid", "EPSG:28191", 140019, -109676, 34.9005731, 29.6004671)]
    [InlineData("a negative scale", "ESRI:102482", 53634, 3754939, 18.4199968, -33.9199982)]
    [InlineData("Cassini over the pole", "ESRI:53028", 2773466, 13604157, 139.0000036, 49.9999987)]
    [InlineData("polyconic far out", "ESRI:54021", 5359408.41, 11083444.95, 120, 50)]
    [InlineData("polyconic far south", "ESRI:54021", -805965.52, -12281725.13, -170, -70)]
    [InlineData("an area that all but closes", "EPSG:8858", 103456, -69383, -88.9200582, -0.5400021)]
    public void A_place_lands_where_PROJ_puts_it(
        string kind,
        string crs,
        double x,
        double y,
        double longitude,
        double latitude
    )
    {
        SourceMap map = Points(crs, [new(x, y)]);
        Assert.True(Metres(map.Positions()[0], new(longitude, latitude)) < 0.05, kind);
        Assert.Empty(map.Warnings);
    }

    [Theory]
    [InlineData(CapeLo15, 51301, 2533338, 14.4999974, -22.8999997)]
    [InlineData("EPSG:2433", 548244, 3320278, 108.4999973, 30.0000031)]
    public void Beyond_the_published_shifts_the_warning_gives_the_distance_from_PROJ(
        string crs,
        double x,
        double y,
        double longitude,
        double latitude
    )
    {
        SourceMap map = Points(crs, [new(x, y)]);
        double metres = Metres(map.Positions()[0], new(longitude, latitude));
        Assert.InRange(metres, 20, 200);
        Assert.InRange(Doubt(map, "reaches beyond the shifts"), metres, metres + 2);
    }

    [Fact]
    public void A_withdrawn_datum_is_not_taken_for_the_one_that_has_its_name_now()
    {
        SourceMap map = Points("EPSG:3103", [new(394131, 1990298)]);
        Assert.InRange(Metres(map.Positions()[0], new(-15.9999961, 18.0000009)), 0, 0.05);
        Assert.Contains("No shift to WGS 84", Assert.Single(map.Warnings));
    }

    [Fact]
    public void A_withdrawn_code_means_its_replacement_and_warns_if_they_differ()
    {
        Position[] place = [new(1_640_000, 10_000_000)];
        SourceMap withdrawn = Points("EPSG:32077", place);
        Assert.Equal(Points("EPSG:32067", place).Positions(), withdrawn.Positions());
        Assert.Equal(19, Doubt(withdrawn, "its replacement, EPSG:32067"));
    }

    [Fact]
    public void Parts_of_a_map_that_lie_apart_each_take_their_own_shift()
    {
        SourceMap map = Points("EPSG:4269", [new(-157.8, 21.3), new(-100, 40)]);
        Position[] expected = [new(-157.8000053, 21.2999959), new(-100, 40)];
        Assert.Equal(expected, map.Positions(), (one, other) => Metres(one, other) < 0.05);
        Assert.Empty(map.Warnings);
    }

    [Fact]
    public void A_small_step_between_shifts_is_taken_as_PROJ_takes_it()
    {
        SourceMap seguam = Points("EPSG:4269", [new(-172.55, 52.3), new(-172.53, 52.3)]);
        Position[] expected = [new(-172.5500038, 52.3000079), new(-172.53, 52.3)];
        Assert.Equal(expected, seguam.Positions(), (one, other) => Metres(one, other) < 0.05);
        Assert.Empty(seguam.Warnings);
    }

    [Fact]
    public void A_large_step_between_shifts_opens_no_seam_and_is_warned_of()
    {
        Position[] line = [.. Enumerable.Range(0, 300).Select(step => new Position(-108, 48 + (step / 100.0)))];
        SourceMap whole = Points("EPSG:4267", line);
        Position[] together = whole.Positions();
        Position[] alone = [.. line.Select(place => Points("EPSG:4267", [place]).Positions()[0])];

        Assert.InRange(LargestStep(alone), 5, 50);
        Assert.InRange(LargestStep(together), 0, 0.1);
        double furthest = together.Zip(alone, Metres).Max();
        Assert.InRange(Doubt(whole, "several shifts"), furthest, furthest + 2);

        static double LargestStep(Position[] places) =>
            places.Zip(places.Skip(1), (one, next) => Metres(one, next with { Y = next.Y - 0.01 })).Max();
    }

    [Theory]
    [InlineData("EPSG:27700", 0, 0, 660_000, 1_220_000)]
    [InlineData("EPSG:4277", -8.6, 49.9, 1.8, 60.9)]
    [InlineData("EPSG:4269", -179, 17, -64, 72)]
    [InlineData("EPSG:5070", -2_400_000, 200_000, 2_300_000, 3_200_000)]
    [InlineData("EPSG:26715", 190_000, 4_810_000, 760_000, 5_300_000)]
    [InlineData("EPSG:4258", -25, 34, 35, 72)]
    public void An_ordinary_map_of_a_whole_country_has_no_warning(
        string crs,
        double west,
        double south,
        double east,
        double north
    )
    {
        const int Steps = 250;
        IEnumerable<Position> grid =
            from column in Enumerable.Range(0, Steps)
            from row in Enumerable.Range(0, Steps)
            select new Position(west + ((east - west) * column / Steps), south + ((north - south) * row / Steps));
        Assert.Empty(Points(crs, [.. grid]).Warnings);
    }

    private static SourceMap Points(string crs, Position[] places)
    {
        string positions = string.Join(',', places.Select(place => $"[{place.X},{place.Y}]"));
        return Read($$"""{"type":"MultiPoint","coordinates":[{{positions}}]}""", new() { Crs = crs });
    }

    /// <summary>The distance that a map's one warning gives, in metres.</summary>
    private static int Doubt(SourceMap map, string subject)
    {
        string warning = Assert.Single(map.Warnings);
        Assert.Contains(subject, warning);
        return int.Parse(warning.Split("up to ")[1].Split(' ')[0], CultureInfo.InvariantCulture);
    }
}
