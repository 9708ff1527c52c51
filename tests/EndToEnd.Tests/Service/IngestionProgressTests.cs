using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;
using TopoTiles.Engine;
using TopoTiles.Service.Ingestion;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.EndToEnd.Tests.Service;

public sealed class IngestionProgressTests
{
    [Fact]
    public void Progress_follows_the_reports_and_never_goes_back()
    {
        using ServiceProvider services = new ServiceCollection()
            .AddMetrics()
            .AddSingleton<Meters>()
            .BuildServiceProvider();
        var progress = new IngestionProgress("map", services.GetRequiredService<Meters>(), NullLogger.Instance);
        using var upload = new MemoryStream(new byte[999]) { Position = 800 };

        progress.Follow(upload);
        Assert.Equal(("reading", 0.2), progress.Read());
        upload.Position = 0;
        Assert.Equal(("reading", 0.2), progress.Read());

        progress.Built(BuildStage.Ranking, 0.5);
        progress.Built(BuildStage.Ranking, 0.25);
        progress.Built(BuildStage.Noding, 1);
        Assert.Equal(("ranking", 0.5), progress.Read());

        progress.Stored(1);
        Assert.Equal(("storing", 0.99), progress.Read());
    }
}
