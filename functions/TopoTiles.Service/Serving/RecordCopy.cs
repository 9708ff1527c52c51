using TopoTiles.Service.Storage;

namespace TopoTiles.Service.Serving;

/// <summary>A map's record, and the timestamp at which storage was asked for it.</summary>
internal sealed record Reading(long Started, MapRecord Record);

/// <summary>
/// One instance's copy of one map's record. Callers share one read at a time, which none of them can cancel.
/// A read that fails leaves the copy as it was.
/// </summary>
internal sealed class RecordCopy(Reading first, Func<Task<Reading>> read, TimeProvider clock)
{
    private readonly Lock gate = new();
    private volatile Reading last = first;
    private Task renewal = Task.CompletedTask;
    private long? failed;
    private bool isRetrying;

    public event Action? Renewed;

    public Reading Last => last;

    /// <summary>Whether a read has only just found storage down, or the one after it is still waiting.</summary>
    public bool IsFailing
    {
        get
        {
            lock (gate)
                return renewal.IsCompleted ? HasJustFailed : isRetrying;
        }
    }

    private bool HasJustFailed => failed is { } time && clock.GetElapsedTime(time) < StorageCalls.Break;

    /// <summary>The record as it was at <paramref name="asked"/>, or later.</summary>
    /// <exception cref="StorageUnavailableException">It could not be read.</exception>
    public async Task<MapRecord> ReadSinceAsync(long asked)
    {
        while (last.Started < asked)
            await RenewAsync();
        return last.Record;
    }

    /// <summary>Starts a read, unless one is under way, and ends with it.</summary>
    public Task RenewAsync()
    {
        lock (gate)
        {
            if (renewal.IsCompleted)
            {
                isRetrying = HasJustFailed;
                failed = null;
                renewal = Task.Run(ReadAsync);
            }
            return renewal;
        }
    }

    private async Task ReadAsync()
    {
        try
        {
            last = await read();
            Renewed?.Invoke();
        }
        catch (StorageUnavailableException)
        {
            lock (gate)
                failed = clock.GetTimestamp();
            throw;
        }
    }
}
