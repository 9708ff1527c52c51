using System.Runtime.CompilerServices;

namespace TopoTiles.Engine.Plane;

/// <summary>A place in the plane. Both coordinates are finite.</summary>
internal readonly record struct Position(double X, double Y)
{
    public bool Equals(Position other) => X == other.X && Y == other.Y;

    public override int GetHashCode() => (int)(Hash() >> 32);

    /// <summary>A well-mixed hash that is the same in every process.</summary>
    public ulong Hash()
    {
        // Adding zero turns -0 into +0, which it equals.
        ulong x = BitConverter.DoubleToUInt64Bits(X + 0.0);
        ulong y = BitConverter.DoubleToUInt64Bits(Y + 0.0);
        ulong mixed = ((x ^ (x >> 32)) * 0x9E3779B97F4A7C15) + ((y ^ (y >> 32)) * 0xC2B2AE3D27D4EB4F);
        return (mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9;
    }

    /// <summary>
    /// The centre of the pixel that holds this position. A pixel holds its lower sides and not its upper ones.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Position Rounded()
    {
        double x = Math.Floor(X);
        double y = Math.Floor(Y);
        return new Position(x + (X - x >= 0.5 ? 1 : 0), y + (Y - y >= 0.5 ? 1 : 0));
    }

    /// <summary>The place that is <paramref name="share"/> of the way to <paramref name="other"/>.</summary>
    public Position Towards(Position other, double share) =>
        new(X + (share * (other.X - X)), Y + (share * (other.Y - Y)));

    public double SquaredDistanceTo(Position other) =>
        ((X - other.X) * (X - other.X)) + ((Y - other.Y) * (Y - other.Y));

    public double DistanceTo(Position other) => Math.Sqrt(SquaredDistanceTo(other));

    /// <summary>
    /// The squared distance to the nearest point of the segment from <paramref name="a"/> to <paramref name="b"/>.
    /// </summary>
    public double SquaredDistanceTo(Position a, Position b)
    {
        double dx = b.X - a.X;
        double dy = b.Y - a.Y;
        double along = ((X - a.X) * dx) + ((Y - a.Y) * dy);
        double squaredLength = (dx * dx) + (dy * dy);
        if (along <= 0)
            return SquaredDistanceTo(a);
        if (along >= squaredLength)
            return SquaredDistanceTo(b);

        double across = (dx * (Y - a.Y)) - (dy * (X - a.X));
        return across * across / squaredLength;
    }
}
