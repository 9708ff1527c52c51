namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>The built `topotiles` tool, run as a process of its own.</summary>
public static class Tool
{
    public static string Assembly { get; } = BuiltAssembly("cli", "TopoTiles.Cli.dll");

    public static Task<Outcome> RunAsync(params IEnumerable<string> arguments) =>
        ChildProcess.RunAsync("dotnet", [Assembly, .. arguments]);

    /// <summary>A project's output, in the configuration that the tests were built in.</summary>
    public static string BuiltAssembly(string project, string name)
    {
        var framework = new DirectoryInfo(AppContext.BaseDirectory);
        return Path.Combine(Checkout.Root, project, "bin", framework.Parent!.Name, framework.Name, name);
    }
}
