using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>What a stranger gets: the last commit, cloned, built and packed outside the checkout.</summary>
public sealed class PackagingTests
{
    // A build server would outlive the test, and hold its pipes open.
    private static readonly Dictionary<string, string> NoServers = new()
    {
        ["MSBUILDDISABLENODEREUSE"] = "1",
        ["DOTNET_CLI_USE_MSBUILD_SERVER"] = "0",
        ["UseSharedCompilation"] = "false",
    };

    [GitFact]
    public async Task A_fresh_clone_and_the_tool_packed_from_it_both_serve_the_demo()
    {
        using var outside = new Scratch();
        string clone = outside.PathOf("clone"),
            packages = outside.PathOf("packages"),
            tools = outside.PathOf("tools");
        await RunAsync(outside.Folder, "git", "clone", "--quiet", new Uri(Checkout.Root).AbsoluteUri, clone);

        await AssertServesDemoAsync(clone, "dotnet", "run", "-c", "Release", "--project", "cli", "--");

        await RunAsync(clone, "dotnet", "pack", "cli", "--no-build", "-o", packages);
        await RunAsync(
            outside.Folder,
            "dotnet",
            "tool",
            "install",
            "TopoTiles.Cli",
            "--tool-path",
            tools,
            "--source",
            packages
        );
        Directory.Move(clone, outside.PathOf("gone"));
        await AssertServesDemoAsync(outside.Folder, Path.Combine(tools, "topotiles"));
    }

    private static async Task RunAsync(string folder, string program, params string[] arguments)
    {
        using var child = new ChildProcess(program, arguments, NoServers, folder);
        Outcome outcome = await child.ExitAsync();
        Assert.True(outcome.ExitCode == 0, outcome.Output + outcome.Error);
    }

    private static async Task AssertServesDemoAsync(string folder, string program, params string[] arguments)
    {
        using var serve = new ChildProcess(
            program,
            [.. arguments, "serve", "--demo", "--port", "0", "--azurite-port", $"{FreePorts.Take(3)}"],
            NoServers,
            folder
        );
        using var http = new HttpClient { BaseAddress = new Uri(await serve.LineAsync("Ready: ")) };

        DecodedTile tile = DecodedTile.Of(await http.GetByteArrayAsync("maps/demo/tiles/4/3/6.mvt"));
        Assert.Equal(["counties", "states"], tile.Features.Select(feature => feature.Layer).Distinct().Order());
        Assert.Contains(tile.Features, feature => feature.Attributes["name"] is "Texas");
        Assert.Contains("viewer/", await http.GetStringAsync(""));
        Assert.NotEmpty(await http.GetByteArrayAsync("viewer/lib/maplibre-gl.mjs"));
    }

    private sealed class GitFactAttribute : FactAttribute
    {
        public GitFactAttribute() =>
            Skip =
                Checkout.IsCi || Path.Exists(Path.Combine(Checkout.Root, ".git"))
                    ? null
                    : "Needs a git checkout to clone.";
    }
}
