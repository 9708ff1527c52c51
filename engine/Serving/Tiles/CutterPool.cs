namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>
/// Keeps cutters between tiles, for their buffers. It has at most one for each core, and none that an unusually large
/// tile has grown.
/// </summary>
internal static class CutterPool
{
    private const long LargestKept = 48 << 20;

    private static readonly Lock Gate = new();
    private static readonly Stack<TileCutter> Spare = [];

    public static TileCutter Take()
    {
        lock (Gate)
            return Spare.TryPop(out TileCutter? cutter) ? cutter : new TileCutter();
    }

    public static void Return(TileCutter cutter)
    {
        lock (Gate)
        {
            if (cutter.SizeInMemory <= LargestKept && Spare.Count < Environment.ProcessorCount)
                Spare.Push(cutter);
        }
    }
}
