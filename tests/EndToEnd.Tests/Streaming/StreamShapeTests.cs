using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Valid;
using NetTopologySuite.Precision;

namespace TopoTiles.EndToEnd.Tests.Streaming;

/// <summary>Shapes that the demo map lacks must come out of the client as they went into the host.</summary>
[Collection(DemoHost.Name)]
public sealed class StreamShapeTests(DemoHost demo)
{
    private static readonly GeometryPrecisionReducer Rounding = new(new PrecisionModel(1e5)) { Pointwise = true };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Each_kind_of_geometry_keeps_its_shape_its_direction_its_id_and_its_attributes(bool clockwise)
    {
        string[] geometries =
        [
            """{"type":"Point","coordinates":[-170,80]}""",
            """{"type":"MultiPoint","coordinates":[[-160,-60],[175,-70]]}""",
            """{"type":"LineString","coordinates":[[30,0],[20,5],[10,0],[0,0]]}""",
            """{"type":"MultiLineString","coordinates":[[[0,0],[10,0],[20,5]],[[40,0],[45,5],[50,0],[40,0]]]}""",
            """{"type":"GeometryCollection","geometries":[{"type":"Polygon","coordinates":[[[60,0],[70,0],[70,9],[60,0]]]},{"type":"Point","coordinates":[80,0]}]}""",
            // A lake that touches the shore, with an island that has a pond.
            """{"type":"MultiPolygon","coordinates":[[[[0,20],[20,20],[40,20],[40,60],[0,60],[0,20]],[[20,20],[2,58],[38,58],[20,20]]],[[[15,45],[25,45],[25,55],[15,55],[15,45]],[[18,48],[18,52],[22,52],[18,48]]]]}""",
        ];
        JsonNode[] source =
        [
            .. geometries.Select(
                (geometry, i) =>
                    JsonNode.Parse(
                        $$"""{"type":"Feature","id":{{i * i}},"properties":{"é":"<{{i}}>","n":{{i}}.5,"b":true},"geometry":{{geometry}}}"""
                    )!
            ),
        ];

        List<StreamClient.Feature> map = (
            await StreamAsync("stream-kinds", source, new { geoJson = new { clockwise } })
        )[^1];

        Assert.Equal(
            source.Select(feature => ((long)feature["id"]!, feature["properties"]!.ToJsonString())),
            map.Select(feature => (feature.Id, feature.Properties.ToJsonString()))
        );
        Assert.Equal(
            source.Select(feature => StreamClient.GeometryOf(feature["geometry"]!).Normalized().AsText()),
            map.Select(feature => Rounding.Reduce(feature.Geometry).Normalized().AsText())
        );
        Assert.Equal("LINESTRING (30 0, 20 5, 10 0, 0 0)", Rounding.Reduce(map[2].Geometry).AsText());
        Assert.All(PolygonExtracter.GetPolygons(map[^1].Geometry).Cast<Polygon>(), polygon =>
            Assert.Equal((!clockwise, clockwise), (polygon.Shell.IsCCW, polygon.Holes[0].IsCCW))
        );
    }

    /// <summary>One colour has most of the cells, so it is full of holes that touch each other and hold islands.</summary>
    [Fact]
    public async Task A_random_chequerboard_is_valid_at_every_stop_and_whole_at_the_end()
    {
        var random = new Random(11);
        JsonNode[] source =
        [
            .. Enumerable
                .Range(0, 40 * 40)
                .Select(cell => (X: cell % 40, Y: cell / 40, Colour: Math.Max(0, random.Next(-4, 3))))
                .GroupBy(
                    cell => cell.Colour,
                    cell =>
                        new int[][][]
                        {
                            [
                                [cell.X, cell.Y],
                                [cell.X + 1, cell.Y],
                                [cell.X + 1, cell.Y + 1],
                                [cell.X, cell.Y + 1],
                                [cell.X, cell.Y],
                            ],
                        }
                )
                .Select(cells =>
                    JsonSerializer.SerializeToNode(
                        new { type = "Feature", geometry = new { type = "MultiPolygon", coordinates = cells } }
                    )!
                ),
        ];

        List<List<StreamClient.Feature>> maps = await StreamAsync(
            "stream-chequers",
            source,
            new { stops = new[] { 6, 3, 2, 1.5, 1, 0 } }
        );
        List<StreamClient.Feature> last = (await StreamAsync("stream-chequers", source, new { geoJson = new { } }))[^1];

        Assert.InRange(maps.Count, 5, 20);
        Assert.Empty(
            maps.SelectMany(map => map)
                .Select(feature => new IsValidOp(feature.Geometry).ValidationError)
                .OfType<TopologyValidationError>()
        );
        Assert.Equal(3, last.Count);
        Assert.All(source.Zip(last), pair =>
            Assert.True(
                StreamClient
                    .GeometryOf(pair.First["geometry"]!)
                    .Union()
                    .EqualsTopologically(Rounding.Reduce(pair.Second.Geometry))
            )
        );
    }

    [Fact]
    public async Task An_error_from_the_server_is_thrown_with_its_cause()
    {
        using var client = new StreamClient(demo.Host.Url, "stream-absent");

        Outcome outcome = await client.Process.ExitAsync();

        Assert.NotEqual(0, outcome.ExitCode);
        Assert.Contains("Error: There is no such map", outcome.Error);
    }

    private async Task<List<List<StreamClient.Feature>>> StreamAsync(string id, JsonNode[] features, object options)
    {
        await demo.Host.IngestAsync(
            id,
            Encoding.UTF8.GetBytes(JsonSerializer.Serialize(new { type = "FeatureCollection", features }))
        );
        using var client = new StreamClient(demo.Host.Url, id, options);
        Assert.Equal("complete", (await client.EndAsync())[^1]);
        return [.. client.Batches.Select(StreamClient.Read)];
    }
}
