using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace TopoTiles.Engine.Plane;

/// <summary>
/// Allocates the arrays that have an element for each vertex. Touching fresh memory 4 KB at a time takes a fifth of
/// a ranking's time in a virtual machine, so on Linux they ask for huge pages.
/// </summary>
internal static class FlatArray
{
    private const long HugePage = 2 << 20;
    private const int AdviseHugePages = 14;

    /// <summary>An array whose elements are anything until the caller sets them.</summary>
    public static T[] Uninitialized<T>(int length)
        where T : unmanaged
    {
        T[] array = GC.AllocateUninitializedArray<T>(length);
        long bytes = (long)length * Unsafe.SizeOf<T>();
        if (bytes < 2 * HugePage || !OperatingSystem.IsLinux())
            return array;

        // Advice changes no memory, so it does no harm if it is refused or the array is moved.
        long start = Marshal.UnsafeAddrOfPinnedArrayElement(array, 0),
            aligned = (start + HugePage - 1) & -HugePage;
        _ = Advise((nint)aligned, (nuint)((start + bytes - aligned) & -HugePage), AdviseHugePages);
        return array;
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint address, nuint length, int advice);
}
