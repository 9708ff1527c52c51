using PuppeteerSharp;

namespace TopoTiles.EndToEnd.Tests.Browser;

/// <summary>A headless Chromium for a class of tests, started by the first that needs it.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private static readonly string? Program = Programs.Find("chromium", "chromium-browser", "google-chrome", "chrome");

    private Task<IBrowser>? browser;

    public static string? IsAbsent => Checkout.IsCi || Program is not null ? null : "Needs chromium on the PATH.";

    /// <summary>Each tab has a profile of its own, and so its own cache.</summary>
    public async Task<Tab> OpenAsync(string url, int width = 1000, int height = 700)
    {
        IBrowserContext profile = await (await (browser ??= LaunchAsync())).CreateBrowserContextAsync();
        IPage page = await profile.NewPageAsync();
        await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = height });
        var tab = new Tab(page);
        await page.GoToAsync(url, timeout: (int)ChildProcess.Patience.TotalMilliseconds);
        return tab;
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (browser is { IsCompletedSuccessfully: true })
            await (await browser).DisposeAsync();
    }

    private static Task<IBrowser> LaunchAsync() =>
        Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = Program ?? throw new FileNotFoundException("There is no chromium on the PATH."),
                Timeout = (int)ChildProcess.Patience.TotalMilliseconds,
                Args =
                [
                    // WebGL with no graphics card.
                    "--use-angle=swiftshader",
                    "--enable-unsafe-swiftshader",
                    // Nothing but loopback is reached.
                    "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",
                    "--no-proxy-server",
                    "--disable-quic",
                    "--disable-component-update",
                    // Chromium has no sandbox for root.
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                ],
            }
        );
}

internal sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Chromium.IsAbsent;
}
