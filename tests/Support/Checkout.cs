namespace TopoTiles.Tests;

/// <summary>Where the tests find the repository, and the optional folder of real maps beside it.</summary>
internal static class Checkout
{
    public static string Root { get; } = FindRoot();

    public static bool IsCi => Environment.GetEnvironmentVariable("CI") == "true";

    public static string Shared(params string[] path) =>
        Path.GetFullPath(Path.Combine([Root, "..", "shared", .. path]));

    /// <summary>Why a test that needs the shared folder is skipped, or null. In CI it runs, and fails.</summary>
    public static string? SharedIsAbsent =>
        IsCi || Directory.Exists(Shared("data")) ? null : "Needs the real maps in ../shared, beside the checkout.";

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "TopoTiles.sln")))
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the checkout.");
        return folder.FullName;
    }
}

internal sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute() => Skip = Checkout.SharedIsAbsent;
}

internal sealed class SharedTheoryAttribute : TheoryAttribute
{
    public SharedTheoryAttribute() => Skip = Checkout.SharedIsAbsent;
}
