using System.CommandLine;
using TopoTiles.Benchmarks.Maps;

namespace TopoTiles.Benchmarks.Suites;

/// <summary>Real maps from their files to PMTiles, as whole processes, beside tippecanoe.</summary>
internal static class RealSuite
{
    public static Command Create(Option<int> runs)
    {
        var tippecanoe = new Option<FileInfo>("--tippecanoe")
        {
            Description = "The built program.",
            HelpName = "PATH",
            Required = true,
        };
        tippecanoe.AcceptExistingOnly();
        var maps = new Option<string[]>("--map")
        {
            Description = "A map, its last zoom, and a file for each layer. Repeat it for more maps.",
            HelpName = RealMap.Syntax,
            Required = true,
        };
        maps.Validators.Add(result =>
        {
            foreach (
                string text in result.Tokens.Select(token => token.Value).Where(text => RealMap.Parse(text) is null)
            )
                result.AddError($"The map '{text}' is not {RealMap.Syntax}, or one of its files is missing.");
        });

        var command = new Command("real", "Export real maps beside tippecanoe. Needs GNU time.") { tippecanoe, maps };
        command.SetAction(call =>
        {
            Console.WriteLine($"{Bench.Machine}; medians of {call.GetValue(runs)}\n");
            Bench.Heading("map", "to zoom", "ours", "tippecanoe", "ratio", "our largest tile");
            using var bench = new Bench(vertices: 0, call.GetValue(runs));
            foreach (string map in call.GetRequiredValue(maps))
                Compare(bench, RealMap.Parse(map)!, call.GetRequiredValue(tippecanoe).FullName);
        });
        return command;
    }

    private static void Compare(Bench bench, RealMap map, string tippecanoe)
    {
        string archive = bench.PathOf("ours.pmtiles");
        string peerArchive = bench.PathOf("peer.pmtiles");
        string[] export = ["dotnet", Bench.Tool, "export", .. map.Files, "--maxzoom", $"{map.MaxZoom}", "-o", archive];

        // Without -r1 it drops points at every zoom but the last, however much room a tile has.
        string[] keepPoints = map.HasPoints() ? ["-r1"] : [];
        string[] flags = ["-P", .. keepPoints, "--drop-densest-as-needed", "--quiet", $"-z{map.MaxZoom}"];
        string[] peer = [tippecanoe, .. flags, "-o", peerArchive, .. map.Files];

        ProcessCost[][] costs = bench.InTurns(() => Write(archive, export), () => Write(peerArchive, peer));
        ProcessCost ours = ProcessCost.Median(costs[0]);
        ProcessCost theirs = ProcessCost.Median(costs[1]);
        Bench.Row(
            $"`{map.Name}`",
            $"{map.MaxZoom}",
            $"{ours}",
            $"{theirs}",
            $"{ours.Seconds / theirs.Seconds:0.00}",
            $"{PmTilesFile.LargestTile(archive):N0} B"
        );

        ProcessCost Write(string output, string[] command)
        {
            File.Delete(output);
            return ProcessCost.Of(bench, command);
        }
    }
}
