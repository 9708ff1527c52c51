using System.CommandLine;
using TopoTiles.Engine;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Exporting;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Serving.Tiles;

namespace TopoTiles.Cli.Commands;

/// <summary><c>topotiles export</c>: the tiles that the server would give, as an archive or a folder.</summary>
internal static class ExportCommand
{
    /// <summary>The part of the progress bar that building the map takes. Cutting its tiles takes the rest.</summary>
    private const double BuildShare = 0.6;

    public static Command Create()
    {
        var files = new Argument<string[]>("FILE")
        {
            Description = "The maps to read. Several become layers of one map.",
            Arity = ArgumentArity.OneOrMore,
        };
        var output = new Option<string>("--output", "-o")
        {
            Description = "A .pmtiles file, an .mbtiles file, or a folder for {z}/{x}/{y}.mvt.",
            HelpName = "OUT",
            Required = true,
        };
        var command = new Command("export", "Write a map's tiles to PMTiles, MBTiles or a folder.") { files, output };
        var flags = new MapFlags(command, MapOptions.All);
        command.SetAction(
            (call, cancel) =>
                Task.Run(
                    () => Run(call.GetRequiredValue(files), call.GetRequiredValue(output), flags.Values(call), cancel),
                    cancel
                )
        );
        return command;
    }

    private static void Run(string[] files, string output, Dictionary<string, string> flags, CancellationToken cancel)
    {
        if (string.IsNullOrWhiteSpace(output))
            throw new UsageException("The output needs a name.");
        MapOptions options = Parse(flags);
        if (RecipeFile.InZipAmong(files, flags) is { } recipe)
            options = MapOptions.Parse(flags, recipe);
        using var export = new TileExport(output);
        using var bar = new ProgressBar();

        // A core is idle while the first file is opened.
        _ = Task.Run(MvtEncoder.WarmUp, cancel);

        int stages = Enum.GetValues<BuildStage>().Length;
        using TileSet map = Tiler.Build(
            spill => InputFiles.Read(files, options with { Reading = options.Reading with { Spill = spill } }, cancel),
            options.Tiling,
            (stage, share) =>
                bar.Report(stage.ToString().ToLowerInvariant(), BuildShare * ((int)stage + share) / stages),
            cancel
        );
        foreach (string warning in map.Manifest.Warnings)
            bar.WriteLine($"warning: {warning}");

        string name =
            files.Length == 1
                ? InputFiles.NameOf(files[0])
                : Path.GetFileNameWithoutExtension(Path.TrimEndingDirectorySeparator(Path.GetFullPath(output)));
        long tiles = export.Write(
            map,
            name,
            done => bar.Report("cutting tiles", BuildShare + (1 - BuildShare) * done),
            cancel
        );
        bar.WriteLine(
            $"Wrote {tiles:N0} {(tiles == 1 ? "tile" : "tiles")}, of zooms {map.Manifest.MinZoom} to {map.Manifest.MaxZoom}, to {output}"
        );
    }

    private static MapOptions Parse(Dictionary<string, string> flags)
    {
        try
        {
            return MapOptions.Parse(flags);
        }
        catch (MapException bad)
        {
            throw new UsageException(bad.Message);
        }
    }
}
