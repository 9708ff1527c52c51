using System.Globalization;
using NetTopologySuite.Algorithm;
using NetTopologySuite.Coverage;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
using NetTopologySuite.Operation.Valid;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using Xunit.Abstractions;

namespace TopoTiles.EndToEnd.Tests.Streaming;

/// <summary>The demo map, from the real host through the real client. NetTopologySuite judges it on the Web Mercator grid.</summary>
[Collection(DemoHost.Name)]
public sealed class DemoStreamTests(DemoHost demo, ITestOutputHelper log)
{
    [Fact]
    public async Task After_every_batch_the_polygons_are_valid_and_neither_overlap_nor_leave_gaps()
    {
        using StreamClient whole = await WholeAsync();
        List<List<StreamClient.Feature>> maps = [.. whole.Batches.Select(StreamClient.Read)];
        Assert.InRange(maps.Count, 3, 12);

        // Of the source's 3,231 counties, Falls Church has no area.
        Assert.Equal((3230, 56), (Layer(maps[^1], "counties").Length, Layer(maps[^1], "states").Length));
        SourceMap source = MapReader.ReadFile(
            NpmPackages.PathOf("us-atlas", "counties-10m.json"),
            DemoHost.Map,
            new ReadOptions()
        );

        foreach (List<StreamClient.Feature> map in maps)
        {
            Assert.Empty(
                map.Select(feature => new IsValidOp(feature.Geometry).ValidationError).OfType<TopologyValidationError>()
            );

            // In four places the source's own borders cross, and full detail shows that as it is. No other overlap may appear.
            var overlaps = map.GroupBy(feature => feature.Layer).SelectMany(layer => Overlaps([.. layer])).ToList();
            Assert.All(overlaps, overlap =>
                Assert.True(
                    SourceCovers(source, overlap.One, overlap.At) && SourceCovers(source, overlap.Other, overlap.At),
                    $"A new overlap at {overlap.At}."
                )
            );

            // The source has no lakes. So a gap would be a hole, or a place that is in a state and in no county.
            Geometry land = Land(map, "counties");
            Assert.Empty(PolygonExtracter.GetPolygons(land).Cast<Polygon>().SelectMany(polygon => polygon.Holes));
            Assert.True(land.EqualsTopologically(Land(map, "states")));
        }
    }

    [Theory]
    [InlineData("br", SlowLink.Ending.Reset)]
    [InlineData("gzip", SlowLink.Ending.Closed)]
    public async Task The_first_30_KB_draw_the_whole_country_and_a_cut_there_is_reported_and_resumed(
        string encoding,
        SlowLink.Ending cut
    )
    {
        await using SlowLink link = await SlowLink.StartAsync(demo.Host);
        using var client = new StreamClient(
            link.Url,
            DemoHost.Map,
            new { encoding, stops = new double?[] { null, null } }
        );
        await client.Process.LineAsync("batch");
        link.End(cut);

        Assert.Equal(["cut", "complete"], await client.EndAsync());
        using StreamClient whole = await WholeAsync();
        Assert.Equal(File.ReadAllText(whole.Batches[^1]), File.ReadAllText(client.Batches[^1]));

        List<StreamClient.Feature> first = StreamClient.Read(client.Batches[0]),
            full = StreamClient.Read(whole.Batches[^1]);
        Geometry sketch = Land(first, "counties"),
            country = Land(full, "counties");
        double shared = OverlayNGRobust.Overlay(sketch, country, SpatialFunction.Intersection).Area;
        log.WriteLine(
            $"The first batch has {Layer(first, "counties").Length} counties and {Layer(first, "states").Length} states, and covers {shared / country.Area:P1} of the land."
        );
        Assert.InRange(shared / country.Area, 0.95, 1);
        Assert.InRange(shared / sketch.Area, 0.95, 1);
        Assert.Superset(
            new HashSet<string?> { "Alaska", "Hawaii", "California", "Florida", "Maine" },
            first.Select(feature => (string?)feature.Properties["name"]).ToHashSet()
        );
    }

    [Fact]
    public async Task Two_resumed_halves_give_the_same_map_as_one_whole()
    {
        using var halves = new StreamClient(demo.Host.Url, DemoHost.Map, new { stops = new[] { 0.1, 0 } });
        using StreamClient whole = await WholeAsync();

        Assert.Equal(["paused", "complete"], await halves.EndAsync());
        Assert.Matches(@"/maps/demo/versions/\w+/stream\?from=0\.\d+&to=0$", halves.Lines("get").Last());
        Assert.Equal(File.ReadAllText(whole.Batches[^1]), File.ReadAllText(halves.Batches[^1]));
    }

    [Fact]
    public async Task The_whole_stream_costs_at_most_a_quarter_more_than_gzipped_TopoJSON()
    {
        using StreamClient whole = await WholeAsync();
        Assert.True(Directory.Exists(NpmPackages.PathOf("topojson-server")));
        Outcome topoJson = await ChildProcess.RunAsync(
            "node",
            StreamClient.Script("topojson-size.js"),
            whole.Batches[^1]
        );
        Assert.True(topoJson.ExitCode == 0, topoJson.Error);
        int yardstick = int.Parse(topoJson.Output, CultureInfo.InvariantCulture);

        foreach (string encoding in new[] { "gzip", "br" })
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, "maps/demo/stream?to=0")
            {
                Headers = { { "Accept-Encoding", encoding } },
            };
            using HttpResponseMessage answer = (await demo.Host.Http.SendAsync(request)).EnsureSuccessStatusCode();
            int sent = (await answer.Content.ReadAsByteArrayAsync()).Length;
            log.WriteLine($"The stream is {sent:N0} bytes as {encoding}, and the TopoJSON {yardstick:N0} gzipped.");
            Assert.InRange(sent, 1, 1.25 * yardstick);
        }
    }

    private static Geometry[] Layer(List<StreamClient.Feature> map, string name) =>
        [.. map.Where(feature => feature.Layer == name).Select(feature => feature.Geometry)];

    private static Geometry Land(List<StreamClient.Feature> map, string layer) =>
        OverlayNGRobust.Union(Layer(map, layer));

    private static IEnumerable<(StreamClient.Feature One, StreamClient.Feature Other, Coordinate At)> Overlaps(
        StreamClient.Feature[] layer
    )
    {
        Geometry?[] faults = CoverageValidator.Validate([.. layer.Select(feature => feature.Geometry)]);
        return from one in layer.Where((_, index) => faults[index] is not null)
            from other in layer
            where one.Id != other.Id && one.Geometry.EnvelopeInternal.Intersects(other.Geometry.EnvelopeInternal)
            from overlap in PolygonExtracter.GetPolygons(
                OverlayNGRobust.Overlay(one.Geometry, other.Geometry, SpatialFunction.Intersection)
            )
            where !overlap.IsEmpty
            select (one, other, overlap.InteriorPoint.Coordinate);
    }

    /// <summary>Whether a ring of the feature, as the file has it, winds around a place.</summary>
    private static bool SourceCovers(SourceMap source, StreamClient.Feature feature, Coordinate at) =>
        source
            .Layers.Single(layer => layer.Name == feature.Layer)
            .Features.Single(found => found.Id == (ulong)feature.Id)
            .Parts.Any(ring =>
            {
                Coordinate[] path =
                [
                    .. ring
                        .Positions.ToArray()
                        .Select(WebMercator.Project)
                        .Select(position => new Coordinate(position.X, position.Y)),
                ];
                return Math.Abs(
                        path.Zip(path.Skip(1), (from, to) => AngleUtility.AngleBetweenOriented(from, at, to)).Sum()
                    ) > Math.PI;
            });

    private async Task<StreamClient> WholeAsync()
    {
        var client = new StreamClient(demo.Host.Url, DemoHost.Map);
        Assert.Equal(["complete"], await client.EndAsync());
        return client;
    }
}
