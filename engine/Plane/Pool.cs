using System.Buffers;
using System.Runtime.CompilerServices;

namespace TopoTiles.Engine.Plane;

/// <summary>
/// Lends buffers. Large ones are left to the collector: the runtime's own pool would keep one of each size for each
/// thread, which comes to more than a cell takes.
/// </summary>
internal static class Pool<T>
{
    private const int LargestKeptBytes = 1 << 20;
    private const int KeptPerCore = 4;

    private static readonly ArrayPool<T> Arrays = ArrayPool<T>.Create(
        LargestKeptBytes / Unsafe.SizeOf<T>(),
        KeptPerCore * Environment.ProcessorCount
    );

    /// <summary>At least <paramref name="length"/> elements, which may hold anything.</summary>
    public static T[] Rent(int length) => Arrays.Rent(length);

    public static void Return(T[] array) => Arrays.Return(array);
}
