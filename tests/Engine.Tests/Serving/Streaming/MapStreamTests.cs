using NetTopologySuite.Geometries;
using TopoTiles.Engine.Building.Cells;
using TopoTiles.Engine.Building.Packing;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Streaming;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Serving.Streaming;

public class MapStreamTests(Xunit.Abstractions.ITestOutputHelper output)
{
    private static readonly double[] Stops = [3, 1.1, 0.5, 0.3, 0.17, 0.1, 0];

    [Fact]
    public async Task Resumed_parts_give_the_ranked_map_at_every_stop_and_send_each_vertex_once()
    {
        for (int seed = 0; seed < GuaranteeTests.Seeds; seed++)
        {
            SourceLayer layer = TestMaps.Layer(
                "map",
                new DegenerateMaps(seed).Next(),
                TestMaps.OnGrid(1 << 30, 1 << 30, 1 << 20)
            );
            var cell = new OneCell(
                TestMaps.Of(layer),
                new TilingOptions { ChunkCapacity = seed % 2 == 0 ? 60 : 10_000 },
                thins: seed % 3 == 0
            );
            PlanarCell map = cell.Cell;
            RankedMap ranked = cell.Ranked;
            TileSet set = cell.Pack();

            var replay = new StreamReplay();
            double? from = null;
            foreach (double to in Stops)
            {
                foreach (byte[] frame in await Frames(set, from, to))
                    replay.Apply(frame);
                byte threshold = TagCode.OfTolerance(to, 0);
                Assert.Equal(Describe(Snapshot.Of(ranked, threshold)), Describe(replay.Snapshot));
                Assert.Equal(
                    Enumerable
                        .Range(0, map.Points.Count)
                        .Where(point => ranked.PointTags[point] > threshold)
                        .Select(point => (map.Points.Tree.Ids![point], map.Points.Tree.Positions[point]))
                        .ToHashSet(),
                    replay.Points.ToHashSet()
                );
                Assert.Equal(
                    map.Topology.Lines.Items.Select(line => line.Feature)
                        .Where(line => ranked.LineTags[line] > threshold)
                        .Distinct()
                        .Order(),
                    replay.Lines
                );
                from = seed % 2 == 0 ? to : (double)replay.End!["tolerance"]!;
            }

            Assert.False((bool)replay.End!["more"]!);
            Assert.Equal(
                replay.Snapshot.Edges.SelectMany(edge => new[] { edge.A, edge.B }).Distinct().Count()
                    + replay.Points.Count,
                replay.PositionsSent.Count
            );
        }
    }

    [Fact]
    public async Task The_counties_start_small_and_end_whole()
    {
        List<byte[]> frames = await Frames(
            TestMaps.Npm("us-atlas", "counties-10m.json", "counties").Tiles(),
            null,
            null
        );
        var replay = new StreamReplay();
        foreach (byte[] frame in frames)
            if (replay.Apply(frame))
                output.WriteLine(
                    $"{replay.Tolerance}: {Compression.Gzip(frame).Length} bytes, {replay.PositionsSent.Count} vertices, {replay.Features.Count} features"
                );

        Assert.InRange(Compression.Gzip(frames[1]).Length, 10_000, 28_500);
        Assert.False((bool)replay.End!["more"]!);
        Assert.Contains(replay.Features.Values, feature => (string?)feature[3]!["name"] == "Doña Ana");
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task With_no_end_given_a_large_map_stops_at_the_default_size()
    {
        var random = new Random(1);
        var line = new LineString([
            .. Enumerable.Range(0, 400_000).Select(i => new Coordinate(i * 1e-4, random.NextDouble() * 1e-3)),
        ]);
        var replay = new StreamReplay();
        foreach (byte[] frame in await Frames(TestMaps.Of(TestMaps.Layer("line", [line])).Tiles(), null, null))
            replay.Apply(frame);

        Assert.InRange(replay.PositionsSent.Count, MapStream.DefaultVertices / 2, MapStream.DefaultVertices);
        Assert.True((bool)replay.End!["more"]!);
    }

    [Theory]
    [InlineData(1, 2, "coarse to fine")]
    [InlineData(-1, -2, "0 or more")]
    [InlineData(double.NaN, 0, "0 or more")]
    public void A_wrong_range_is_refused(double from, double to, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<MapException>(() => new MapStream(TestMaps.Of("POINT (1 2)").Tiles().Manifest, from, to))
                .Message
        );

    private static IEnumerable<string> Describe(Snapshot map) =>
        map.Edges.Select(edge => $"{edge.A} {edge.B} {string.Join(',', edge.Left)}|{string.Join(',', edge.Right)}");

    private static async Task<List<byte[]>> Frames(TileSet set, double? from, double? to) =>
        await new MapStream(set.Manifest, from, to)
            .Frames((key, _) => ValueTask.FromResult(Chunk.Decode(set.Chunks[key])), default)
            .Select(frame => frame.ToArray())
            .ToListAsync();
}
