using TopoTiles.Engine.Maps;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats.TopoJson;

public sealed class TopoJsonTests
{
    internal const string Small = $$"""{"type":"Topology",{{Transform}},{{Objects}},{{Arcs}}}""";

    private const string Transform = """ "transform":{"scale":[0.5,0.25],"translate":[10,20]} """;
    private const string Arcs = """ "arcs":[[[2,0],[0,2]],[[2,2],[-2,0],[2,-2]],[[2,0],[2,0],[-2,2]]] """;
    private const string Objects = """
        "objects":{"areas":{"geometries":[
          {"type":"Polygon","id":"01067","arcs":[[0,1]],"properties":{"name":"Côte"}},
          {"arcs":[[[2,-1]]],"type":"MultiPolygon","id":7},
          {"type":null}],"type":"GeometryCollection"},
        "town":{"type":"Point","coordinates":[4,4]}}
        """;

    [Theory]
    [InlineData(Small)]
    [InlineData($$"""{{{Arcs}},{{Objects}},{{Transform}},"type":"Topology"}""")]
    public void Each_object_is_a_layer_whatever_the_order_of_members(string file)
    {
        SourceMap map = Read(file);
        Assert.Equal(["areas", "town"], map.Layers.Select(layer => layer.Name));
        Assert.Equal(
            [
                "1 Polygon Shell(11 20,11 20.5,10 20.5,11 20) id='01067' name='Côte'",
                "7 MultiPolygon Shell(11 20,12 20,11 20.5,11 20)",
                "3 None",
                "1 Point Points(12 21)",
            ],
            map.Lines()
        );
    }

    [Fact]
    public void A_foreign_member_changes_nothing_wherever_it_stands()
    {
        IEnumerable<string> files =
            from line in Orders("\"type\":\"LineString\"", "\"arcs\":[0]", "\"coordinates\":[5,5]")
            from all in Orders("\"type\":\"GeometryCollection\"", $"\"geometries\":[{line}]", "\"arcs\":[9]")
            from file in Orders(
                "\"type\":\"Topology\"",
                $$"""
                "objects":{"a":{{all}}},"arcs":[[[1,2],[3,4]]]
                """,
                "\"features\":[1]"
            )
            select file;
        Assert.All(files, file => Assert.Equal("1 LineString Line(1 2,3 4)", Read(file).Line()));
    }

    [Fact]
    public void A_lone_object_takes_the_name_of_the_map_unless_it_is_to_be_written_back()
    {
        const string File =
            """{"type":"Topology","objects":{"river":{"type":"LineString","arcs":[-1]}},"arcs":[[[1.5,2],[3,4]]]}""";
        Assert.Equal("1 LineString Line(3 4,1.5 2)", Read(File).Line());
        Assert.Equal("map", Read(File).Layers[0].Name);
        Assert.Equal("river", Read(File, new() { KeepNames = true }).Layers[0].Name);
    }

    [Theory]
    [InlineData("3")]
    [InlineData("-4")]
    [InlineData("0.5")]
    [InlineData("1e30")]
    public void An_arc_that_is_not_there_is_named(string index) =>
        Assert.Contains(
            "Geometry 2 of the object \"areas\" uses arc",
            Refusal(Small.Replace("[2,-1]", $"[2,{index}]"))
        );

    [Fact]
    public void An_arc_used_too_often_is_refused_before_it_is_copied()
    {
        string arc = string.Join(',', Enumerable.Repeat("[1,1]", 20_000)),
            uses = string.Join(',', Enumerable.Repeat(0, 20_000));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains(
            "100,000,000 vertices",
            Refusal(
                $$$"""{"type":"Topology","objects":{"a":{"type":"LineString","arcs":[{{{uses}}}]}},"arcs":[[{{{arc}}}]]}"""
            )
        );
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20 << 20);
    }
}
