using System.Buffers.Binary;
using System.Globalization;
using TopoTiles.Engine.Formats.Features;

namespace TopoTiles.Engine.Formats.Shapefiles;

/// <summary>The cells of a .dbf that are not text, as FoxPro writes them.</summary>
internal static class DbfBinary
{
    private const int JulianDayOfYearOne = 1_721_426,
        MillisecondsInDay = 86_400_000;
    private const double CurrencyUnits = 10_000;

    /// <summary>Returns false, and writes nothing, for a cell that has a value which cannot be read.</summary>
    public static bool TryRead(char type, ReadOnlySpan<byte> cell, int key, BatchBuilder into)
    {
        switch (type, cell.Length)
        {
            case ('I', sizeof(int)):
                into.Integer(key, BinaryPrimitives.ReadInt32LittleEndian(cell));
                return true;
            case ('B', sizeof(double)):
                into.Real(key, BinaryPrimitives.ReadDoubleLittleEndian(cell));
                return true;
            case ('Y', sizeof(long)) when cell.ContainsAnyExcept((byte)' '):
                into.Real(key, BinaryPrimitives.ReadInt64LittleEndian(cell) / CurrencyUnits);
                return true;
            case ('T', 2 * sizeof(int)) when IsoTime(cell) is { } time:
                into.Text(key, time);
                return true;
            case var _ when !cell.ContainsAnyExcept("\0 0"u8):
                into.Null(key);
                return true;
            default:
                return false;
        }
    }

    /// <summary>The cell has a Julian day, and then the milliseconds since midnight.</summary>
    private static string? IsoTime(ReadOnlySpan<byte> cell)
    {
        long day = (long)BinaryPrimitives.ReadInt32LittleEndian(cell) - JulianDayOfYearOne;
        int milliseconds = BinaryPrimitives.ReadInt32LittleEndian(cell[sizeof(int)..]);
        if (day < 0 || day > DateOnly.MaxValue.DayNumber || milliseconds is < 0 or >= MillisecondsInDay)
            return null;
        var time = new DateTime((day * TimeSpan.TicksPerDay) + (milliseconds * TimeSpan.TicksPerMillisecond));
        return time.ToString("yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture);
    }
}
