using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>
/// The pixels of a tile's frame that edges must be routed by, as a bitmap in blocks of 8 by 8. The bitmap is 2 MB, so it
/// is used again from tile to tile, and only the blocks that were set are cleared.
/// </summary>
internal sealed class HotPixels : IDisposable
{
    private const int BlockBits = 3;
    private const int BlockSize = 1 << BlockBits;
    private const int LastPixel = TileId.Extent + (2 * TileId.Buffer);
    private const int BlocksAcross = (LastPixel >> BlockBits) + 1;

    // In a block, a pixel's bit is 8 times its column plus its row. This has the bit of each column's first row.
    private const ulong FirstRow = 0x0101_0101_0101_0101;

    // Far more than the error of working out where an edge is in a column, however distant its ends.
    private const double Slack = 0.01;

    private static readonly ConcurrentBag<HotPixels> Spare = [];

    // Column by column.
    private readonly ulong[] blocks = new ulong[BlocksAcross * BlocksAcross];
    private readonly List<int> used = [];

    public static HotPixels Rent() => Spare.TryTake(out HotPixels? spare) ? spare : new HotPixels();

    /// <summary>A pixel outside the frame is ignored.</summary>
    public void Add(Position pixel)
    {
        if (!TileFrame.Box.Contains(pixel))
            return;
        int x = PixelOf(pixel.X);
        int y = PixelOf(pixel.Y);
        int block = ((x >> BlockBits) * BlocksAcross) + (y >> BlockBits);
        if (blocks[block] == 0)
            used.Add(block);
        blocks[block] |= 1UL << (((x & (BlockSize - 1)) << BlockBits) | (y & (BlockSize - 1)));
    }

    /// <summary>Adds the hot pixels that an edge passes through, other than those of its ends, in any order.</summary>
    public void FindDetours(Position[] positions, int edge, List<Detour> detours)
    {
        bool runsRight = positions[edge].X <= positions[edge + 1].X;
        Position left = positions[runsRight ? edge : edge + 1];
        Position right = positions[runsRight ? edge + 1 : edge];
        if (left.Rounded().SquaredDistanceTo(right.Rounded()) <= 1)
            return;

        double slope = (right.Y - left.Y) / (right.X - left.X);
        int firstX = PixelOf(left.X - Slack);
        int lastX = PixelOf(right.X + Slack);
        for (int x = firstX; x <= lastX; x = (x | (BlockSize - 1)) + 1)
        {
            // The edge's stretch through one column of blocks.
            int endX = Math.Min(x | (BlockSize - 1), lastX);
            double enters = YAt(x - TileId.Buffer - 0.5 - Slack, left.Y);
            double leaves = YAt(endX - TileId.Buffer + 0.5 + Slack, right.Y);
            int firstY = PixelOf(double.MinNative(enters, leaves) - Slack);
            int lastY = PixelOf(double.MaxNative(enters, leaves) + Slack);
            for (int y = firstY; y <= lastY; y = (y | (BlockSize - 1)) + 1)
            {
                ulong bits = blocks[((x >> BlockBits) * BlocksAcross) + (y >> BlockBits)];
                if (bits != 0)
                    Try(bits & Mask(x, endX, y, Math.Min(y | (BlockSize - 1), lastY)), x, y, positions, edge, detours);
            }
        }

        double YAt(double x, double beyondEnds) =>
            x <= left.X || x >= right.X ? beyondEnds : left.Y + ((x - left.X) * slope);
    }

    public void Dispose()
    {
        foreach (int block in used)
            blocks[block] = 0;
        used.Clear();
        Spare.Add(this);
    }

    /// <summary>The column or row that holds a coordinate, counted from the frame's corner, or else the nearest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int PixelOf(double coordinate) =>
        double.ConvertToIntegerNative<int>(double.ClampNative(coordinate + TileId.Buffer + 0.5, 0, LastPixel));

    /// <summary>The bits of a rectangle of pixels within one block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mask(int firstX, int lastX, int firstY, int lastY)
    {
        const int Last = BlockSize - 1;
        ulong fromColumn = ulong.MaxValue << ((firstX & Last) << BlockBits);
        ulong toColumn = ulong.MaxValue >> ((Last - (lastX & Last)) << BlockBits);
        ulong rows = (0xFFUL << (firstY & Last)) & (0xFFUL >> (Last - (lastY & Last)));
        return fromColumn & toColumn & (rows * FirstRow);
    }

    /// <summary>Tries some pixels of the block that holds the pixel at <paramref name="x"/> and <paramref name="y"/>.</summary>
    private static void Try(ulong bits, int x, int y, Position[] positions, int edge, List<Detour> detours)
    {
        int blockX = (x & -BlockSize) - TileId.Buffer;
        int blockY = (y & -BlockSize) - TileId.Buffer;
        for (; bits != 0; bits &= bits - 1)
        {
            int bit = BitOperations.TrailingZeroCount(bits);
            var pixel = new Position(blockX + (bit >> BlockBits), blockY + (bit & (BlockSize - 1)));
            Detour.AddIfPassed(detours, positions, edge, pixel);
        }
    }
}
