using TopoTiles.Service.Storage;

namespace TopoTiles.Service.Ingestion;

/// <summary>Renews an ingestion's claim and publishes its progress, and cancels the work once the claim is another's.</summary>
internal sealed class Heartbeat : IAsyncDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    private readonly CancellationTokenSource work;
    private readonly Task beating;

    public Heartbeat(
        VersionId version,
        IngestionProgress progress,
        MapTable maps,
        TimeSpan lease,
        TimeProvider clock,
        CancellationToken cancel
    )
    {
        work = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        beating = BeatAsync();

        async Task BeatAsync()
        {
            (string Stage, double Done, DateTimeOffset Time) sent = ("", 0, clock.GetUtcNow());
            using var timer = new PeriodicTimer(TimeSpan.FromTicks(Math.Min(Tick.Ticks, lease.Ticks / 4)));
            while (await timer.WaitForNextTickAsync(work.Token))
            {
                (string stage, double done) = progress.Read();
                (string Stage, double Done, DateTimeOffset Time) next = (stage, done, clock.GetUtcNow());
                if ((next.Stage, next.Done) == (sent.Stage, sent.Done) && next.Time - sent.Time < lease / 4)
                    continue;
                try
                {
                    MapRecord record = await maps.ChangeAsync(
                        version.Map,
                        record => record.Renew(version.Version, next.Stage, next.Done, next.Time),
                        Patience.Brief,
                        work.Token
                    );
                    if (record.Building != version.Version)
                        await work.CancelAsync();
                    sent = next;
                }
                catch (StorageUnavailableException)
                {
                    // The next tick tries again. If the claim lapses meanwhile, this version is never published.
                }
            }
        }
    }

    /// <summary>Cancelled when the work should stop.</summary>
    public CancellationToken Token => work.Token;

    public async ValueTask DisposeAsync()
    {
        await work.CancelAsync();
        await beating.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        work.Dispose();
    }
}
