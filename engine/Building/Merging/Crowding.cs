using System.Runtime.CompilerServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Merging;

/// <summary>
/// How things give way when a cell's tile is over its budget, and its threshold has to rise. Tags up to the zoom's own
/// threshold are true areas. Above it they are scaled by each place's shelter, which is the room that a vertex has
/// there. So what is dense goes first and what stands alone goes last, whatever its layer.
/// </summary>
/// <remarks>The guarantee needs only that removals are tested in the order of their tags, so any scale is sound.</remarks>
internal sealed class Crowding
{
    private const int Blocks = 64;

    private readonly double nominal;
    private readonly Position origin;
    private readonly double blocksPerUnit;

    // Row by row.
    private readonly float[] shelters;

    private Crowding(double nominal, double floor, in Box square, float[] shelters)
    {
        this.nominal = nominal;
        this.shelters = shelters;
        Floor = floor;
        origin = square.Min;
        blocksPerUnit = Blocks / square.Width;
    }

    /// <summary>Nothing gives way: points stay, and faces and lines leave only when they are too small to see.</summary>
    public static Crowding None { get; } = Even(double.PositiveInfinity);

    /// <summary>The lowest tag that anything gets for being in a crowd.</summary>
    public double Floor { get; }

    /// <summary>The zoom's own threshold, if <see cref="IsSheltered"/>.</summary>
    public double Nominal => nominal;

    public bool Thins => double.IsFinite(Floor);

    /// <summary>Whether it carries on the thinning of a deeper zoom, budget or not.</summary>
    public bool GoesOn => Thins && Floor <= nominal;

    /// <summary>Whether this is for one tile of a zoom, whose threshold is still to be found.</summary>
    public bool IsSheltered => double.IsFinite(nominal);

    /// <summary>Things give way from <paramref name="floor"/> on, with no place sheltered.</summary>
    public static Crowding Even(double floor) =>
        new(double.PositiveInfinity, floor, new Box(0, 0, 1, 1), [.. Enumerable.Repeat(1f, Blocks * Blocks)]);

    /// <summary>The area that a vertex of <paramref name="area"/> counts for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double OfVertex(double area, Position at) => area <= nominal ? area : area * ShelterAt(at);

    /// <summary>The tag of a face or a line.</summary>
    /// <param name="unseen">The threshold at which it is too small to see.</param>
    /// <param name="crowded">The threshold at which it gives way in a crowd, with its shelter.</param>
    public double OfShape(double unseen, double crowded) =>
        Math.Min(unseen <= nominal ? unseen : double.PositiveInfinity, Math.Max(Floor, crowded));

    public double ShelterAt(Position at) => shelters[BlockOf(at, origin, blocksPerUnit)];

    private static int BlockOf(Position at, Position origin, double blocksPerUnit)
    {
        int column = double.ConvertToIntegerNative<int>(
            double.ClampNative((at.X - origin.X) * blocksPerUnit, 0, Blocks - 1)
        );
        int row = double.ConvertToIntegerNative<int>(
            double.ClampNative((at.Y - origin.Y) * blocksPerUnit, 0, Blocks - 1)
        );
        return (row * Blocks) + column;
    }

    /// <summary>Counts what a cell holds, place by place.</summary>
    internal sealed class Census(Box square)
    {
        private readonly float[] counts = new float[Blocks * Blocks];

        public void Add(Position at, float vertices) =>
            counts[BlockOf(at, square.Min, Blocks / square.Width)] += vertices;

        /// <param name="nominal">The zoom's own threshold.</param>
        /// <param name="floor">See <see cref="Floor"/>.</param>
        /// <param name="tightest">A place where a vertex has no more room than this has no shelter.</param>
        public Crowding ToCrowding(double nominal, double floor, double tightest)
        {
            double blockArea = square.Width * square.Height / counts.Length;
            float[] shelters = new float[counts.Length];
            for (int block = 0; block < shelters.Length; block++)
            {
                double room = blockArea / MeanAround(block % Blocks, block / Blocks);
                shelters[block] = (float)Math.Max(1, room / tightest);
            }

            return new Crowding(nominal, floor, square, shelters);
        }

        /// <summary>Over a block and its neighbours, as if they held one vertex more.</summary>
        private double MeanAround(int column, int row)
        {
            double sum = 1;
            int blocks = 0;
            for (int y = Math.Max(row - 1, 0); y <= Math.Min(row + 1, Blocks - 1); y++)
            {
                for (int x = Math.Max(column - 1, 0); x <= Math.Min(column + 1, Blocks - 1); x++)
                {
                    sum += counts[(y * Blocks) + x];
                    blocks++;
                }
            }

            return sum / blocks;
        }
    }
}
