using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using TopoTiles.Engine.Building.Simplifying;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Tests.Formats;

namespace TopoTiles.Engine.Tests.Building.Simplifying;

public sealed class KeptHeightTests
{
    [Theory]
    [InlineData("LINESTRING (0 0 1,1 0.1 2,2 0 3,3 3 4,4 0 5)", "0 0 1,2 0 3,3 3 4,4 0 5")]
    [InlineData("LINESTRING (0 0 1,0 0 1,1 0.1 2,1 0.1 9,2 0 3,2 0 4,3 3 5)", "0 0 1,2 0 3,2 0 4,3 3 5")]
    [InlineData("LINESTRING (0 0 1,1 0 2,2 0 3)|LINESTRING (2 0 7,1 0 8,0 0 9)", "0 0 1,2 0 3|2 0 7,0 0 9")]
    [InlineData(
        "POLYGON ((4 0 1,8 0 2,8 8 3,0 0 4,4 0 1))|POINT (20 20 5)|LINESTRING (8 8 6,9 9 7)",
        "8 0 2,8 8 3,0 0 4,8 0 2|20 20 5|8 8 6,9 9 7"
    )]
    public void A_vertex_that_stays_keeps_the_height_that_each_feature_gave_it(string shapes, string expected)
    {
        Assert.Equal(expected, Simplify(shapes, new() { Target = SimplifyTarget.Area(0.5).Rule }));

        Geometry[] geometries = Array.ConvertAll(shapes.Split('|'), new WKTReader().Read);
        IEnumerable<string> simplified = Simplifier
            .Simplify(geometries, SimplifyTarget.Area(0.5))
            .Select(geometry => string.Join(',', geometry.Coordinates.Select(at => $"{at.X} {at.Y} {at.Z}")));
        Assert.Equal(expected, string.Join('|', simplified));
    }

    [Theory]
    [InlineData(
        "POLYGON ((0 0 1,8 0 2,8 8 3,0 8 4,0 0 1))|POLYGON ((8 0 50,10 4 60,8 8 70,8 0 50))",
        "0 0 1,8 0 2,10 4 60,8 8 3,0 8 4,0 0 1"
    )]
    [InlineData(
        "POLYGON ((0 0 1,8 0 2,8 8 4,0 8 4,0 0 1))|POLYGON ((8 0,10 4,8 8,8 0))",
        "0 0 1,8 0 2,10 4 3,8 8 4,0 8 4,0 0 1"
    )]
    [InlineData("POLYGON ((0 0,8 0,8 8,0 8,0 0))|POLYGON ((8 0 50,10 4 60,8 8 70,8 0 50))", "0 0,8 0,10 4,8 8,0 8,0 0")]
    [InlineData(
        "POLYGON ((0 0 0,8 0 0,8 8 8,0 8 8,0 0 0))|POLYGON ((8 0 50,20 0 60,8 6 70,8 0 50))",
        "0 0 0,8 0 0,8 6 6,8 8 8,0 8 8,0 0 0|8 0 50,20 0 60,8 6 70,8 0 50"
    )]
    [InlineData(
        "MULTIPOLYGON (((0 0 1,8 0 1,8 8 1,0 0 1)),((8 8 2,16 8 2,16 16 2,8 8 2)))",
        "0 0 1,8 0 1,8 8 1,0 0 1|8 8 2,16 8 2,16 16 2,8 8 2"
    )]
    public void Merged_faces_keep_their_heights(string shapes, string expected) =>
        Assert.Equal(expected, Simplify(shapes, new() { Target = SimplifyTarget.Area(0).Rule, MergeBelow = 10 }));

    private static string Simplify(string shapes, SimplifyOptions options)
    {
        string table = "wkt\n" + string.Concat(shapes.Split('|').Select(shape => $"\"{shape}\"\n"));
        SourceMap map = MapText.Read(table, new() { KeepCoordinates = true });
        return HeightTests.Shapes(MapSimplifier.Simplify(map, options with { Planar = true }).Map);
    }
}
