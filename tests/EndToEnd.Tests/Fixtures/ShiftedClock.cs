using System.Collections.Concurrent;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>The real clock, which a test can set ahead, and whose timers it can fire early.</summary>
internal sealed class ShiftedClock : TimeProvider
{
    private readonly ConcurrentDictionary<ITimer, TimeSpan> dueTimes = [];

    public TimeSpan Ahead { get; set; }

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Ahead;

    public override long GetTimestamp() => base.GetTimestamp() + (long)(Ahead.TotalSeconds * TimestampFrequency);

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        ITimer timer = base.CreateTimer(callback, state, dueTime, period);
        dueTimes[timer] = dueTime;
        return new WatchedTimer(timer, dueTimes);
    }

    /// <summary>Fires every timer that was set to wait at least this long.</summary>
    public void FireTimersOf(TimeSpan least)
    {
        foreach (var (timer, _) in dueTimes.Where(set => set.Value >= least))
            timer.Change(TimeSpan.Zero, Timeout.InfiniteTimeSpan);
    }

    private sealed class WatchedTimer(ITimer timer, ConcurrentDictionary<ITimer, TimeSpan> dueTimes) : ITimer
    {
        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            dueTimes[timer] = dueTime;
            return timer.Change(dueTime, period);
        }

        public void Dispose()
        {
            dueTimes.TryRemove(timer, out _);
            timer.Dispose();
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
