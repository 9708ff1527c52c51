using System.Diagnostics;

namespace TopoTiles.Tests;

/// <summary>The npm packages of the checkout's package.json. The first test that needs one installs them.</summary>
internal static class NpmPackages
{
    private static readonly Lazy<string> Folder = new(Install);

    public static string PathOf(params string[] path) => Path.Combine([Folder.Value, .. path]);

    private static string Install()
    {
        string folder = Path.Combine(Checkout.Root, "node_modules");

        // Test projects run side by side, each in its own process.
        using var turn = new Mutex(false, "TopoTiles.Tests.Npm");
        turn.WaitOne();
        try
        {
            if (
                File.GetLastWriteTimeUtc(Path.Combine(folder, ".package-lock.json"))
                >= File.GetLastWriteTimeUtc(Path.Combine(Checkout.Root, "package-lock.json"))
            )
                return folder;
            ProcessStartInfo start = OperatingSystem.IsWindows()
                ? new("cmd", "/c npm ci --ignore-scripts")
                : new("npm", "ci --ignore-scripts");
            (start.WorkingDirectory, start.RedirectStandardError) = (Checkout.Root, true);
            using Process npm = Process.Start(start)!;
            string errors = npm.StandardError.ReadToEnd();
            npm.WaitForExit();
            return npm.ExitCode == 0 ? folder : throw new InvalidOperationException($"'npm ci' failed: {errors}");
        }
        finally
        {
            turn.ReleaseMutex();
        }
    }
}
