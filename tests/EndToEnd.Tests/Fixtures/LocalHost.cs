namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>`topotiles serve` as a process, on free ports.</summary>
public sealed class LocalHost : MapServer, IAsyncDisposable
{
    private readonly Scratch? data;

    private LocalHost(ChildProcess process, Uri url, Scratch? data)
        : base(url)
    {
        this.data = data;
        Process = process;
    }

    public ChildProcess Process { get; }

    protected override string Log => Process.Error;

    /// <summary>Starts a host with an Azurite and a data folder of its own. Pass `--demo`, files or map options.</summary>
    public static Task<LocalHost> StartAsync(params string[] arguments)
    {
        var data = new Scratch();
        return LaunchAsync(["--data", data.Folder, "--azurite-port", $"{FreePorts.Take(3)}", .. arguments], null, data);
    }

    /// <summary>Starts a host on the storage that <paramref name="arguments"/> name, with settings in its environment.</summary>
    public static Task<LocalHost> StartWithAsync(
        string[] arguments,
        IReadOnlyDictionary<string, string>? settings = null
    ) => LaunchAsync(arguments, settings, null);

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await Process.TerminateAsync();
        Process.Dispose();
        data?.Dispose();
    }

    private static async Task<LocalHost> LaunchAsync(
        string[] arguments,
        IReadOnlyDictionary<string, string>? settings,
        Scratch? data
    )
    {
        var process = new ChildProcess(
            "dotnet",
            [Tool.Assembly, "serve", "--port", $"{FreePorts.Take()}", .. arguments],
            settings
        );
        try
        {
            return new LocalHost(process, new Uri(await process.LineAsync("Ready: ")), data);
        }
        catch
        {
            process.Dispose();
            data?.Dispose();
            throw;
        }
    }
}
