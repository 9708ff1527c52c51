using Microsoft.Extensions.Logging;
using Polly;
using Polly.CircuitBreaker;
using Polly.Retry;
using Polly.Timeout;
using TopoTiles.Service.Telemetry;

namespace TopoTiles.Service.Storage;

/// <summary>How long a caller can wait for storage.</summary>
/// <param name="FirstTry">The time-out of the first try. Later tries get twice as long.</param>
/// <param name="Total">When to give up.</param>
/// <param name="Retries">The most tries after the first.</param>
/// <param name="WaitsOutBreak">Whether to go on trying while the circuit is open, or storage refuses the app.</param>
internal sealed record Patience(TimeSpan FirstTry, TimeSpan Total, int Retries, bool WaitsOutBreak)
{
    /// <summary>For a client that is waiting for an answer.</summary>
    public static Patience Brief { get; } =
        new(TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(8), Retries: 7, WaitsOutBreak: false);

    /// <summary>For ingestion and clean-up, where giving up wastes work.</summary>
    public static Patience Long { get; } =
        new(TimeSpan.FromSeconds(10), TimeSpan.FromSeconds(120), Retries: 60, WaitsOutBreak: true);

    /// <summary>Adds the time to move so many bytes on a slow link.</summary>
    public Patience ToMove(long bytes)
    {
        var extra = TimeSpan.FromSeconds(bytes / (2.0 * Settings.Megabyte));
        return this with { FirstTry = FirstTry + extra, Total = Total + 3 * extra };
    }
}

/// <summary>
/// The one resilience pipeline: a deadline, around retries with jitter, around a circuit breaker, around a time-out.
/// A call may have taken effect although its reply was lost, so each must be safe to repeat.
/// </summary>
internal sealed class StorageCalls
{
    public static readonly TimeSpan Break = TimeSpan.FromSeconds(2);

    private static readonly ResiliencePropertyKey<Patience> PatienceKey = new(nameof(Patience));
    private static readonly ResiliencePropertyKey<bool> RetriedKey = new("Retried");

    private readonly string service;
    private readonly ResiliencePipeline pipeline;
    private bool isDown;

    public StorageCalls(string service, TimeProvider clock, Meters meters, ILogger log)
    {
        this.service = service;
        pipeline = new ResiliencePipelineBuilder { TimeProvider = clock }
            .AddTimeout(new TimeoutStrategyOptions { TimeoutGenerator = call => new(PatienceOf(call.Context).Total) })
            .AddRetry(
                new RetryStrategyOptions
                {
                    ShouldHandle = call =>
                        new(ShouldRetry(call.Outcome.Exception, call.AttemptNumber, PatienceOf(call.Context))),
                    MaxRetryAttempts = int.MaxValue,
                    BackoffType = DelayBackoffType.Exponential,
                    UseJitter = true,
                    Delay = TimeSpan.FromMilliseconds(20),
                    MaxDelay = Break,
                    OnRetry = call =>
                    {
                        call.Context.Properties.Set(RetriedKey, true);
                        meters.Retried(service);
                        return default;
                    },
                }
            )
            .AddCircuitBreaker(
                new CircuitBreakerStrategyOptions
                {
                    // Only an outage opens it. Retries deal with a service that drops some of its calls.
                    ShouldHandle = call => new(IsFault(call.Outcome.Exception)),
                    FailureRatio = 0.9,
                    MinimumThroughput = 8,
                    SamplingDuration = TimeSpan.FromSeconds(8),
                    BreakDuration = Break,
                    OnOpened = _ =>
                    {
                        // It opens again after each failed probe.
                        if (!Interlocked.Exchange(ref isDown, true))
                            log.StorageDown(service);
                        return default;
                    },
                    OnClosed = _ =>
                    {
                        isDown = false;
                        log.StorageUp(service);
                        return default;
                    },
                }
            )
            .AddTimeout(
                new TimeoutStrategyOptions
                {
                    TimeoutGenerator = call =>
                        new(
                            PatienceOf(call.Context).FirstTry
                                * (call.Context.Properties.GetValue(RetriedKey, false) ? 2 : 1)
                        ),
                }
            )
            .Build();
    }

    /// <exception cref="StorageUnavailableException">No try succeeded.</exception>
    public async Task<T> RunAsync<T>(Func<CancellationToken, Task<T>> call, Patience patience, CancellationToken cancel)
    {
        ResilienceContext context = ResilienceContextPool.Shared.Get(cancel);
        context.Properties.Set(PatienceKey, patience);
        Exception? lastFault = null;
        try
        {
            return await pipeline.ExecuteAsync(attempt => TryAsync(attempt.CancellationToken), context);
        }
        catch (Exception error) when (error is BrokenCircuitException or TimeoutRejectedException)
        {
            throw new StorageUnavailableException(service, lastFault ?? error);
        }
        finally
        {
            ResilienceContextPool.Shared.Return(context);
        }

        async ValueTask<T> TryAsync(CancellationToken attempt)
        {
            try
            {
                return await call(attempt);
            }
            catch (Exception error) when (StorageFaults.MayPass(error))
            {
                // The SDK may have wrapped a time-out of ours, or the caller's cancellation.
                attempt.ThrowIfCancellationRequested();
                lastFault = error;
                throw new StorageUnavailableException(service, error);
            }
        }
    }

    private static Patience PatienceOf(ResilienceContext context) =>
        context.Properties.GetValue(PatienceKey, Patience.Brief);

    private static bool ShouldRetry(Exception? error, int retries, Patience patience)
    {
        bool outlastsRequest = error is BrokenCircuitException || StorageFaults.IsRefusal(error?.InnerException);
        return retries < patience.Retries && (outlastsRequest ? patience.WaitsOutBreak : IsFault(error));
    }

    private static bool IsFault(Exception? error) => error is StorageUnavailableException or TimeoutRejectedException;
}
