using System.Text.Json.Nodes;
using TopoTiles.Service;

namespace TopoTiles.EndToEnd.Tests.Service;

public sealed class FramingRouteTests(Emulator storage) : IClassFixture<Emulator>
{
    [Fact]
    public async Task A_map_across_the_antimeridian_is_described_in_each_document_as_its_clients_need()
    {
        await using Instance host = await Instance.StartAsync(storage.Connection, new Settings());
        await host.PublishAsync("fiji", """{"type":"MultiPoint","coordinates":[[177,-18],[-179,-16]]}"""u8.ToArray());

        JsonNode status = await host.JsonAsync("maps/fiji");
        JsonNode tileJson = await host.JsonAsync("maps/fiji/tiles.json");
        JsonNode style = await host.JsonAsync("maps/fiji/style.json");

        Assert.Equal([177, -18, -179, -16], Numbers(status["bounds"]));
        Assert.Equal([-180, -18, 180, -16], Numbers(tileJson["bounds"]));
        Assert.Equal([-180, -18, 180, -16], Numbers(style["sources"]!["fiji"]!["bounds"]));
        Assert.Equal([179, -17, 6], Numbers(tileJson["center"]));
        Assert.Equal([179, -17], Numbers(style["center"]));
    }

    [Theory]
    [InlineData("MultiPoint", "[[177,-18],[-179,-16]]", "[177,-18,181,-16]")]
    [InlineData("LineString", "[[-179.9,10],[179.9,30]]", "null")]
    public async Task The_viewer_frames_by_the_widest_gap_and_a_long_edge_is_none(string type, string at, string frame)
    {
        var module = new Uri(Path.Combine(Checkout.Root, "functions", "TopoTiles.Service", "Viewer", "framing.js"));
        Outcome run = await ChildProcess.RunAsync(
            "node",
            "--input-type=module",
            "-e",
            $$"""
            import { tightBounds } from '{{module.AbsoluteUri}}';
            console.log(JSON.stringify(tightBounds([{ type: '{{type}}', coordinates: {{at}} }]) ?? null));
            """
        );

        Assert.Equal(frame, run.Output.Trim());
    }

    private static IEnumerable<double> Numbers(JsonNode? array) =>
        array!.AsArray().Select(number => Math.Round((double)number!, 5));
}
