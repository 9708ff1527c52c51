using System.Text.Json;
using System.Text.Json.Nodes;
using NetTopologySuite.Geometries;

namespace TopoTiles.EndToEnd.Tests.Streaming;

/// <summary>The JavaScript client at work in Node.js, and the GeoJSON that it gave after each batch.</summary>
internal sealed class StreamClient : IDisposable
{
    private static readonly GeometryFactory Factory = new();

    private readonly Scratch scratch = new();

    /// <summary>The options are those of read-stream.js.</summary>
    public StreamClient(Uri host, string map, object? options = null) =>
        Process = new ChildProcess(
            "node",
            [
                Script("read-stream.js"),
                $"{host}maps/{map}/stream",
                scratch.Folder,
                JsonSerializer.Serialize(options ?? new { }),
            ]
        );

    public ChildProcess Process { get; }

    public IReadOnlyList<string> Batches => [.. Lines("batch").Select((_, batch) => scratch.PathOf($"{batch}.json"))];

    public static string Script(string name) =>
        Path.Combine(Checkout.Root, "tests", "EndToEnd.Tests", "Streaming", name);

    public static List<Feature> Read(string path) =>
        [
            .. JsonNode.Parse(File.ReadAllText(path))!["features"]!
                .AsArray()
                .Select(feature => new Feature(
                    (string)feature!["layer"]!,
                    (long)feature["id"]!,
                    feature["properties"]!,
                    GeometryOf(feature["geometry"]!)
                )),
        ];

    public static Geometry GeometryOf(JsonNode json) =>
        (string?)json["type"] switch
        {
            "Point" => Factory.CreatePoint(PositionOf(json["coordinates"])),
            "MultiPoint" => Factory.CreateMultiPointFromCoords(PathOf(json["coordinates"])),
            "LineString" => Factory.CreateLineString(PathOf(json["coordinates"])),
            "MultiLineString" => Factory.CreateMultiLineString([
                .. json["coordinates"]!.AsArray().Select(PathOf).Select(Factory.CreateLineString),
            ]),
            "Polygon" => PolygonOf(json["coordinates"]),
            "MultiPolygon" => Factory.CreateMultiPolygon([.. json["coordinates"]!.AsArray().Select(PolygonOf)]),
            _ => Factory.CreateGeometryCollection([.. json["geometries"]!.AsArray().Select(part => GeometryOf(part!))]),
        };

    /// <summary>Waits for the last read to end, and returns how each did: complete, paused or cut.</summary>
    public async Task<string[]> EndAsync()
    {
        Outcome outcome = await Process.ExitAsync();
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        return [.. Lines("").Where(line => line is "complete" or "paused" or "cut")];
    }

    public IEnumerable<string> Lines(string prefix) =>
        Process.Output.Split('\n').Where(line => line.StartsWith(prefix, StringComparison.Ordinal));

    public void Dispose()
    {
        Process.Dispose();
        scratch.Dispose();
    }

    private static Coordinate PositionOf(JsonNode? json) => new((double)json![0]!, (double)json[1]!);

    private static Coordinate[] PathOf(JsonNode? json) => [.. json!.AsArray().Select(PositionOf)];

    private static Polygon PolygonOf(JsonNode? json)
    {
        LinearRing[] rings = [.. json!.AsArray().Select(PathOf).Select(Factory.CreateLinearRing)];
        return Factory.CreatePolygon(rings[0], rings[1..]);
    }

    public sealed record Feature(string Layer, long Id, JsonNode Properties, Geometry Geometry);
}
