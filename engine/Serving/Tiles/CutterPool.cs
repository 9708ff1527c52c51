using System.Collections.Concurrent;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>Keeps cutters between tiles, for their buffers. The collector may take any that is idle.</summary>
internal static class CutterPool
{
    private static readonly ConcurrentStack<WeakReference<TileCutter>> Spare = [];

    public static TileCutter Take()
    {
        while (Spare.TryPop(out WeakReference<TileCutter>? spare))
        {
            if (spare.TryGetTarget(out TileCutter? cutter))
                return cutter;
        }

        return new TileCutter();
    }

    public static void Return(TileCutter cutter) => Spare.Push(new WeakReference<TileCutter>(cutter));
}
