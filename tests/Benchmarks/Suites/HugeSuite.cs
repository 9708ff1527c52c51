using System.CommandLine;
using TopoTiles.Benchmarks.Maps;

namespace TopoTiles.Benchmarks.Suites;

/// <summary>One export of a map that is far larger than the heap that the process is allowed.</summary>
internal static class HugeSuite
{
    private const long HeapLimit = 2_000_000_000;

    public static Command Create()
    {
        var features = new Option<long>("--features")
        {
            Description = "The buildings and roads.",
            DefaultValueFactory = _ => 10_000_000,
        };
        var vertices = new Option<long>("--vertices")
        {
            Description =
                "Their vertices together. Each takes about 30 bytes of the temporary folder, before the spill.",
            DefaultValueFactory = _ => 200_000_000,
        };
        var maxZoom = new Option<int>("--maxzoom") { Description = "The last zoom.", DefaultValueFactory = _ => 14 };
        var command = new Command("huge", "Export a made-up town under a heap of 2 GB. Needs GNU time.")
        {
            features,
            vertices,
            maxZoom,
        };
        command.SetAction(call => Run(call.GetValue(features), call.GetValue(vertices), call.GetValue(maxZoom)));
        return command;
    }

    private static int Run(long features, long vertices, int maxZoom)
    {
        if (features < 1 || vertices / features < Sprawl.LeastVerticesPerFeature)
        {
            Console.Error.WriteLine(
                $"Give at least 1 feature, and {Sprawl.LeastVerticesPerFeature} vertices for each."
            );
            return 1;
        }

        using var bench = new Bench(vertices: 0, runs: 1);
        string map = bench.PathOf("sprawl.geojsonl");
        string archive = bench.PathOf("sprawl.pmtiles");
        new Sprawl(features, vertices).WriteGeoJsonLines(map);
        string[] export = ["dotnet", Bench.Tool, "export", map, "--maxzoom", $"{maxZoom}", "-o", archive];
        ProcessCost cost = ProcessCost.Of(bench, export, ("DOTNET_GCHeapHardLimit", $"{HeapLimit:X}"));

        Console.WriteLine($"{Bench.Machine}; one run\n");
        Bench.Heading("features", "vertices", "file", "to zoom", "export", "archive", "largest tile");
        Bench.Row(
            $"{features:N0}",
            $"{vertices:N0}",
            SizeOf(map),
            $"{maxZoom}",
            $"{cost}",
            SizeOf(archive),
            $"{PmTilesFile.LargestTile(archive):N0} B"
        );
        return 0;
    }

    private static string SizeOf(string path) => $"{new FileInfo(path).Length / 1e6:N0} MB";
}
