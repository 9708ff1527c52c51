using System.Diagnostics;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Tests;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats;

/// <summary>Every reader gives heights to a map that is to be written back, and none to tiles.</summary>
public sealed class HeightTests
{
    private static readonly ReadOptions AsItIs = new() { KeepCoordinates = true };

    [Theory]
    [InlineData("""{"type":"LineString","coordinates":[[1,2],[3,4,0],[5,6,-7],[7,8,null]]}""", "1 2,3 4 0,5 6 -7,7 8")]
    [InlineData("""{"type":"Point","coordinates":[1,2]} {"type":"Point","coordinates":[3,4,5]}""", "1 2|3 4 5")]
    [InlineData("<kml><Placemark><Point><coordinates>1,2,3</coordinates></Point></Placemark></kml>", "1 2 3")]
    [InlineData("<kml><Placemark><Track><coord>1 2 3</coord></Track></Placemark></kml>", "1 2 3")]
    [InlineData("wkt\nPOINT Z (1 2 3)\nPOINT (4 5 6)\nPOINT (7 8)\n", "1 2 3|4 5 6|7 8")]
    [InlineData("wkt\n0101000080000000000000F03F00000000000000400000000000000840\n", "1 2 3")]
    [InlineData(
        """
            {"type":"Topology","transform":{"scale":[2,2],"translate":[1,1]},"arcs":[[[0,0,5],[1,0,6]],[[1,1,7],[0,-1,6]]],
            "objects":{"a":{"type":"LineString","arcs":[0,-2]},"b":{"type":"Point","coordinates":[1,1,9]}}}
            """,
        "1 1 5,3 1 6,3 3 7|3 3 9"
    )]
    public void Heights_are_read_only_where_they_are_wanted(string file, string expected)
    {
        SourceMap kept = Read(file, AsItIs);
        Assert.Equal(expected, Shapes(kept));
        Assert.Empty(kept.Warnings);
        Assert.All(Read(file).Layers, layer =>
            Assert.All(((FeatureList)layer.Features).Batches, batch => Assert.Empty(batch.Load().Heights))
        );
    }

    [Theory]
    [InlineData("""{"type":"Point","coordinates":[1,2,3,4]}""", "1 2 3")]
    [InlineData("wkt\nPOINT ZM (1 2 3 4)\n", "1 2 3")]
    [InlineData("wkt\nPOINT M (1 2 3)\n", "1 2")]
    [InlineData("wkt\nGEOMETRYCOLLECTION M (POINT (1 2 3))\n", "1 2")]
    [InlineData("wkt\n0101000040000000000000F03F00000000000000400000000000000840\n", "1 2")]
    public void A_measure_is_no_height_and_is_warned_of(string file, string expected)
    {
        SourceMap map = Read(file, AsItIs);
        Assert.Equal(expected, Shapes(map));
        Assert.Contains("(M)", Assert.Single(map.Warnings));
    }

    [Theory]
    [InlineData(new double[] { 5, 0, 0, 0, 5, 90, 0, -5, 270 })]
    [InlineData(new double[] { 0, -5, 270, 0, 5, 90, 5, 0, 0 })]
    public void A_circular_arc_climbs_evenly(double[] numbers)
    {
        string points = string.Concat(numbers.Select(number => Convert.ToHexString(BitConverter.GetBytes(number))));
        SourceMap map = Read($"wkt\nPOINT (0 0)\n010800008003000000{points}\n", AsItIs);
        Part arc = map.Layers[0].Features[1].Parts[0];
        Assert.InRange(arc.Positions.Length, 60, 80);
        Assert.All(arc.Positions.ToArray(), (place, i) =>
            Assert.Equal((double.RadiansToDegrees(Math.Atan2(place.Y, place.X)) + 360) % 360, arc.HeightAt(i), 1e-9)
        );
    }

    [GdalTheory]
    [InlineData("POINT ZM (1 2 3 9)", "1 2 3")]
    [InlineData("MULTIPOINT ZM (1 2 3 9,4 5 6 9)", "1 2 3,4 5 6")]
    [InlineData("MULTILINESTRING ZM ((1 2 3 9,4 5 6 9),(7 8 9 9,1 1 0 9))", "1 2 3,4 5 6|7 8 9,1 1 0")]
    [InlineData(
        "MULTIPOLYGON ZM (((0 0 1 9,0 2 2 9,2 0 3 9,0 0 1 9)),((5 5 4 9,5 6 5 9,6 5 6 9,5 5 4 9)))",
        "0 0 1,0 2 2,2 0 3,0 0 1|5 5 4,5 6 5,6 5 6,5 5 4"
    )]
    public void Heights_come_through_each_binary_format(string wkt, string expected)
    {
        using var folder = new Folder();
        string source = folder.Write("source.csv", Utf8($"WKT,n\n\"{wkt}\",a\n"));
        string flat = string.Join(
            '|',
            expected
                .Split('|')
                .Select(part => string.Join(',', part.Split(',').Select(place => place[..place.LastIndexOf(' ')])))
        );
        foreach (string extension in new[] { "shp", "gpkg", "fgb" })
        {
            foreach (string dimensions in new[] { "XYZ", "XYM", "XYZM" })
            {
                string path = folder[$"{dimensions}.{extension}"];
                using Process gdal = Process.Start("ogr2ogr", [path, source, "-dim", dimensions, "-select", "n"]);
                gdal.WaitForExit();
                SourceMap map = MapReader.ReadFile(path, "map", AsItIs);
                Assert.Equal(dimensions == "XYM" ? flat : expected, Shapes(map));
                Assert.Equal(dimensions == "XYZ" ? 0 : 1, map.Warnings.Count);
            }
        }
    }

    internal static string Shapes(SourceMap map) =>
        string.Join(
            '|',
            map.Layers.SelectMany(layer => layer.Features).SelectMany(feature => feature.Parts).Select(Coordinates)
        );

    private sealed class GdalTheoryAttribute : TheoryAttribute
    {
        public GdalTheoryAttribute() => Skip = Programs.AreAbsent(["ogr2ogr"]);
    }
}
