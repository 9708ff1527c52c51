namespace TopoTiles.Engine.Plane;

/// <summary>
/// A stage leaves arrays of hundreds of megabytes behind, and the collector would rather grow the heap than look at them.
/// Collecting between stages keeps the peak at what one stage needs.
/// </summary>
internal static class Garbage
{
    private const long WorthCollecting = 64 << 20,
        HeapWorthReleasing = 512 << 20;

    /// <summary>Collects after a stage, and keeps the memory for what follows.</summary>
    public static T After<T>(Func<T> stage) => After(stage, mayRelease: false);

    /// <summary>
    /// For the stages before the peak, whose gaps would not fit the larger arrays that follow. On a large map it returns the
    /// memory to the system. On a small one, taking it again would cost more than it is worth.
    /// </summary>
    public static T ReleasedAfter<T>(Func<T> stage) => After(stage, mayRelease: true);

    private static T After<T>(Func<T> stage, bool mayRelease)
    {
        long before = GC.GetTotalAllocatedBytes();
        T result = stage();
        if (GC.GetTotalAllocatedBytes() - before < WorthCollecting)
            return result;

        if (mayRelease && GC.GetTotalMemory(forceFullCollection: false) > HeapWorthReleasing)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        else
            GC.Collect();
        return result;
    }
}
