using System.ComponentModel;
using System.Diagnostics;
using System.Security.Cryptography;

namespace TopoTiles.Cli.Hosting;

/// <summary>The npm packages of the local host, installed once for each user, at the versions of the embedded lock file.</summary>
internal sealed record NodePackages(string Folder)
{
    private const int OldestNode = 20;
    private const string Cure =
        "Install Node.js 20 or later from https://nodejs.org, or pass --connection to use storage that is already running.";

    private static readonly string[] FileNames = ["package.json", "package-lock.json", "run-azurite.cjs"];

    public string AzuriteScript => Path.Combine(Folder, "run-azurite.cjs");

    public string UsAtlas => Path.Combine(Folder, "node_modules", "us-atlas", "counties-10m.json");

    public static async Task<NodePackages> InstallAsync(CancellationToken cancel)
    {
        await CheckNodeAsync(cancel);
        byte[][] files = [.. FileNames.Select(ReadEmbedded)];
        string home = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        string name =
            $"packages-{Convert.ToHexStringLower(SHA256.HashData([.. files.SelectMany(bytes => bytes)]), 0, 6)}";
        var packages = new NodePackages(Path.Combine(home.Length > 0 ? home : Path.GetTempPath(), "topotiles", name));

        // Written last, so that an install that was cut short is done again.
        string done = Path.Combine(packages.Folder, "node_modules", ".installed");
        Directory.CreateDirectory(packages.Folder);
        using FileStream turn = await FileLock.TakeAsync(
            Path.Combine(packages.Folder, "install.lock"),
            TimeSpan.FromMinutes(15),
            cancel
        )
            ?? throw new CommandException(
                $"Another topotiles is still installing into {packages.Folder}. Stop it, and try again."
            );
        if (File.Exists(done))
            return packages;

        Console.Error.WriteLine($"Installing Azurite and the demo map, once, in {packages.Folder}");
        foreach (var (file, bytes) in FileNames.Zip(files))
            await File.WriteAllBytesAsync(Path.Combine(packages.Folder, file), bytes, cancel);
        await packages.RunNpmAsync(cancel);
        await File.WriteAllTextAsync(done, "", cancel);
        return packages;
    }

    private static async Task CheckNodeAsync(CancellationToken cancel)
    {
        var (_, output) = await RunAsync(
            new ProcessStartInfo("node", ["--version"]),
            $"Node.js was not found. {Cure}",
            cancel
        );
        if (
            !Version.TryParse(output.Trim().TrimStart('v').Split('-')[0], out Version? version)
            || version.Major < OldestNode
        )
            throw new CommandException($"Node.js {output.Trim()} cannot run Azurite. {Cure}");
    }

    private static async Task<(int ExitCode, string Output)> RunAsync(
        ProcessStartInfo start,
        string notFound,
        CancellationToken cancel
    )
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        try
        {
            using Process process = Process.Start(start)!;
            await using var stop = cancel.Register(() => process.Kill(entireProcessTree: true));
            string[] printed = await Task.WhenAll(
                process.StandardOutput.ReadToEndAsync(cancel),
                process.StandardError.ReadToEndAsync(cancel)
            );
            await process.WaitForExitAsync(cancel);
            return (process.ExitCode, printed[process.ExitCode == 0 ? 0 : 1]);
        }
        catch (Win32Exception)
        {
            throw new CommandException(notFound);
        }
    }

    private static byte[] ReadEmbedded(string name)
    {
        using var reader = new BinaryReader(
            typeof(NodePackages).Assembly.GetManifestResourceStream($"packages/{name}")!
        );
        return reader.ReadBytes((int)reader.BaseStream.Length);
    }

    private async Task RunNpmAsync(CancellationToken cancel)
    {
        string[] install = ["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
        var start = OperatingSystem.IsWindows()
            ? new ProcessStartInfo("cmd", ["/c", "npm", .. install])
            : new ProcessStartInfo("npm", install);
        start.WorkingDirectory = Folder;
        var (code, output) = await RunAsync(start, $"npm was not found. {Cure}", cancel);
        if (code != 0)
            throw new CommandException(
                $"npm could not install Azurite. Check the network and npm's registry setting, and try again.\n{output.Trim()}"
            );
    }
}
