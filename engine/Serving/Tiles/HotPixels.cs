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
    private const int InBlock = BlockSize - 1;

    // One more than the pixels fill, so that a window may start at any of them.
    private const int BlocksAcross = (LastPixel >> BlockBits) + 2;

    // An edge whose ends are no further apart than this, in x and in y, is tried against all the pixels between them.
    private const int ShortEdge = (2 * BlockSize) - 1;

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
        blocks[block] |= 1UL << (((x & InBlock) << BlockBits) | (y & InBlock));
    }

    /// <summary>Adds the hot pixels that an edge passes through, other than those of its ends, in any order.</summary>
    public void FindDetours(in Edge edge, List<Detour> detours)
    {
        var ends = Box.Of(edge.From, edge.To);
        if (ends.Width + ends.Height <= 1)
            return;
        if ((ends.Width <= ShortEdge) & (ends.Height <= ShortEdge) & TileFrame.Box.Contains(ends))
            SearchBetweenEnds(edge, detours);
        else
            SearchAlong(edge, detours);
    }

    public void Dispose()
    {
        foreach (int block in used)
            blocks[block] = 0;
        used.Clear();
        if (Spare.Count < Environment.ProcessorCount)
            Spare.Add(this);
    }

    /// <summary>The column or row that holds a coordinate, counted from the frame's corner, or else the nearest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int PixelOf(double coordinate) =>
        double.ConvertToIntegerNative<int>(double.ClampNative(coordinate + TileId.Buffer + 0.5, 0, LastPixel));

    /// <summary>The bits of a window's first columns and rows, up to these offsets or to its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mask(int lastColumn, int lastRow)
    {
        ulong columns = ulong.MaxValue >> (Math.Max(InBlock - lastColumn, 0) << BlockBits);
        ulong rows = 0xFFUL >> Math.Max(InBlock - lastRow, 0);
        return columns & (rows * FirstRow);
    }

    /// <summary>The bit of the pixel at these offsets in a window, or none if it is outside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Bit(int column, int row)
    {
        ulong isInside = (uint)(column | row) < BlockSize ? 1UL : 0UL;
        return isInside << ((column << BlockBits) | row);
    }

    /// <summary>Tries some pixels of the window at <paramref name="x"/> and <paramref name="y"/>.</summary>
    private static void Try(ulong bits, int x, int y, in Edge edge, List<Detour> detours)
    {
        Position start = edge.Positions[edge.Index];
        double run = edge.Positions[edge.Index + 1].X - start.X;
        double rise = edge.Positions[edge.Index + 1].Y - start.Y;

        // The cross product is larger than this for a pixel whose corners are all on one side of the edge.
        double farthest = (Math.Abs(run) + Math.Abs(rise)) * (0.5 + Slack);
        for (; bits != 0; bits &= bits - 1)
        {
            int bit = BitOperations.TrailingZeroCount(bits);
            var pixel = new Position(x - TileId.Buffer + (bit >> BlockBits), y - TileId.Buffer + (bit & InBlock));
            double cross = (run * (pixel.Y - start.Y)) - (rise * (pixel.X - start.X));
            if (Math.Abs(cross) <= farthest && pixel != edge.From && pixel != edge.To)
                Detour.AddIfPassed(detours, edge.Positions, edge.Index, pixel);
        }
    }

    /// <summary>The 8 by 8 pixels from any one on, laid out as a block is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Window(int x, int y)
    {
        int block = ((x >> BlockBits) * BlocksAcross) + (y >> BlockBits);
        int rows = y & InBlock;
        ulong own = (0xFFUL >> rows) * FirstRow;
        ulong left = ((blocks[block] >> rows) & own) | ((blocks[block + 1] << (BlockSize - rows)) & ~own);
        int next = block + BlocksAcross;
        ulong right = ((blocks[next] >> rows) & own) | ((blocks[next + 1] << (BlockSize - rows)) & ~own);

        // In two steps, since a shift by 64 does nothing.
        int shift = (x & InBlock) << BlockBits;
        return (left >> shift) | (right << 1 << (63 - shift));
    }

    private void SearchBetweenEnds(in Edge edge, List<Detour> detours)
    {
        int fromX = PixelOf(edge.From.X);
        int fromY = PixelOf(edge.From.Y);
        int toX = PixelOf(edge.To.X);
        int toY = PixelOf(edge.To.Y);
        int firstX = Math.Min(fromX, toX);
        int firstY = Math.Min(fromY, toY);
        int lastX = fromX + toX - firstX;
        int lastY = fromY + toY - firstY;
        for (int x = firstX; x <= lastX; x += BlockSize)
        {
            for (int y = firstY; y <= lastY; y += BlockSize)
            {
                ulong ends = Bit(fromX - x, fromY - y) | Bit(toX - x, toY - y);
                ulong bits = Window(x, y) & Mask(lastX - x, lastY - y) & ~ends;
                if (bits != 0)
                    Try(bits, x, y, edge, detours);
            }
        }
    }

    private void SearchAlong(in Edge edge, List<Detour> detours)
    {
        bool runsRight = edge.Positions[edge.Index].X <= edge.Positions[edge.Index + 1].X;
        Position left = edge.Positions[runsRight ? edge.Index : edge.Index + 1];
        Position right = edge.Positions[runsRight ? edge.Index + 1 : edge.Index];
        double slope = (right.Y - left.Y) / (right.X - left.X);
        int lastX = PixelOf(right.X + Slack);
        for (int x = PixelOf(left.X - Slack) & ~InBlock; x <= lastX; x += BlockSize)
        {
            // The edge's stretch through one column of blocks.
            double enters = YAt(x - TileId.Buffer - 0.5 - Slack);
            double leaves = YAt(x + InBlock - TileId.Buffer + 0.5 + Slack);
            int firstY = PixelOf(double.MinNative(enters, leaves) - Slack);
            int lastY = PixelOf(double.MaxNative(enters, leaves) + Slack);
            for (int y = firstY & ~InBlock; y <= lastY; y += BlockSize)
            {
                ulong bits = blocks[((x >> BlockBits) * BlocksAcross) + (y >> BlockBits)];
                if (bits != 0)
                    Try(bits & Mask(lastX - x, lastY - y), x, y, edge, detours);
            }
        }

        double YAt(double x)
        {
            if (x <= left.X)
                return left.Y;
            return x >= right.X ? right.Y : left.Y + ((x - left.X) * slope);
        }
    }

    /// <summary>The edge that leaves the position at <c>Index</c>, with the pixels of its ends.</summary>
    internal readonly record struct Edge(Position[] Positions, int Index, Position From, Position To);
}
