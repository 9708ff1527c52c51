using System.Threading.RateLimiting;

namespace TopoTiles.Service;

/// <summary>Admits work, first come first served, while its estimated peaks fit in a budget of bytes together.</summary>
internal sealed class MemoryGate(long budget, int mostAtOnce) : IDisposable
{
    /// <summary>About what a stream needs for each vertex that it holds.</summary>
    public const int BytesPerVertex = 150;

    private readonly ConcurrencyLimiter megabytes = new(
        new ConcurrencyLimiterOptions
        {
            PermitLimit = InMegabytes(budget),
            QueueLimit = int.MaxValue,
            QueueProcessingOrder = QueueProcessingOrder.OldestFirst,
        }
    );

    /// <summary>Waits for room. An estimate may be too high, so work that is over the whole budget runs, alone.</summary>
    public async Task<IDisposable> EnterAsync(long estimate, CancellationToken cancel) =>
        await megabytes.AcquireAsync(InMegabytes(Math.Clamp(estimate, budget / mostAtOnce, budget)), cancel);

    public void Dispose() => megabytes.Dispose();

    private static int InMegabytes(long bytes) => (int)Math.Max(1, bytes / Settings.Megabyte);
}
