using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Chunks;

/// <summary>
/// Tags and thresholds as they are stored: a byte, with four steps to each doubling of area in grid units. Rounding tags
/// in one direction only makes more of them equal, and equal tags leave together, so it is safe.
/// </summary>
internal static class TagCode
{
    /// <summary>The threshold that keeps everything, and the tag of what no map shows.</summary>
    public const byte Finest = 0;

    public const byte Coarsest = 254;

    /// <summary>The tag of what every map shows.</summary>
    public const byte Never = 255;

    private const int StepsPerDoubling = 4,
        MantissaBits = 52,
        ExponentBias = 1023;

    // The fractions 2^0, 2^¼, 2^½ and 2^¾. Comparing with them, and taking no logarithm, gives the same bytes on every machine.
    private static ReadOnlySpan<double> Steps => [1, 1.189207115002721, 1.4142135623730951, 1.681792830507429];

    /// <summary>Rounds a tag up.</summary>
    public static byte OfTag(double tag)
    {
        if (tag <= 1)
            return tag < 0 ? Finest : (byte)1;
        return double.IsInfinity(tag) ? Never : (byte)Math.Min(Floor(Math.BitDecrement(tag)) + 1, Coarsest);
    }

    /// <summary>Rounds a threshold down.</summary>
    public static byte OfThreshold(double area) => area <= 1 ? Finest : (byte)Math.Min(Floor(area), Coarsest);

    /// <summary>The threshold that drops detail under <paramref name="tolerance"/> pixels at a zoom.</summary>
    public static byte OfTolerance(double tolerance, int zoom) => OfThreshold(Math.Pow(tolerance * PixelAt(zoom), 2));

    public static double Area(int code) =>
        code == Finest ? 0 : Math.ScaleB(Steps[code % StepsPerDoubling], code / StepsPerDoubling);

    /// <summary>A threshold in square pixels at a zoom.</summary>
    public static double SquarePixels(byte code, int zoom) => Area(code) / (PixelAt(zoom) * PixelAt(zoom));

    private static double PixelAt(int zoom) => TileId.UnitsPerPixel * TileId.UnitAt(zoom);

    private static int Floor(double area)
    {
        long bits = BitConverter.DoubleToInt64Bits(area);
        double fraction = BitConverter.Int64BitsToDouble(
            (bits & ((1L << MantissaBits) - 1)) | ((long)ExponentBias << MantissaBits)
        );
        int step = (fraction >= Steps[1] ? 1 : 0) + (fraction >= Steps[2] ? 1 : 0) + (fraction >= Steps[3] ? 1 : 0);
        return (((int)(bits >> MantissaBits) - ExponentBias) * StepsPerDoubling) + step;
    }
}
