using System.Globalization;
using System.Text;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Benchmarks.Maps;

/// <summary>
/// A square town of any size, in plots of about 30 m. Four plots in five have an irregular building, and in the fifth
/// starts a winding road, which crosses what is in its way. It is written as it is made, so it needs no memory.
/// </summary>
/// <param name="features">The buildings and roads.</param>
/// <param name="vertices">Their positions together: at least <see cref="LeastVerticesPerFeature"/> for each.</param>
internal sealed class Sprawl(long features, long vertices)
{
    public const int LeastVerticesPerFeature = 8;

    private const int PlotsPerRoad = 5;

    // A road has the vertices of this many buildings.
    private const int RoadWeight = 6;

    // In degrees.
    private const double Plot = 0.0003;
    private const double RoadLength = 4 * Plot;
    private const double West = 10;
    private const double South = 20;

    private readonly Random random = new(5);
    private readonly long side = (long)Math.Ceiling(Math.Sqrt(features));

    public void WriteGeoJsonLines(string path)
    {
        using var file = new StreamWriter(path, append: false, new UTF8Encoding(), bufferSize: 1 << 20);
        var line = new StringBuilder();
        for (long index = 0; index < features; index++)
        {
            line.Clear();
            AppendFeature(line, index);
            file.WriteLine(line);
        }
    }

    private static long WeightBefore(long index) => index + (index / PlotsPerRoad * (RoadWeight - 1));

    private static Position Moved(Position from, double distance, double angle) =>
        new(from.X + (distance * Math.Cos(angle)), from.Y + (distance * Math.Sin(angle)));

    private long VerticesBefore(long index) => (long)((Int128)vertices * WeightBefore(index) / WeightBefore(features));

    private void AppendFeature(StringBuilder line, long index)
    {
        (long row, long column) = Math.DivRem(index, side);
        var middle = new Position(West + (Plot * column), South + (Plot * row));
        Position place = Moved(middle, 0.1 * Plot, Math.Tau * random.NextDouble());
        int count = (int)(VerticesBefore(index + 1) - VerticesBefore(index));
        bool isRoad = index % PlotsPerRoad == PlotsPerRoad - 1;

        string properties = isRoad ? $"\"road\":\"Road {index}\"" : $"\"levels\":{random.Next(1, 12)}";
        line.Append(CultureInfo.InvariantCulture, $"{{\"type\":\"Feature\",\"properties\":{{{properties}}},");
        line.Append("\"geometry\":{\"type\":");
        line.Append(isRoad ? "\"LineString\",\"coordinates\":[" : "\"Polygon\",\"coordinates\":[[");
        foreach (Position position in isRoad ? Road(place, count) : Building(place, count))
            line.Append(CultureInfo.InvariantCulture, $"[{position.X:F7},{position.Y:F7}],");
        line.Length--;
        line.Append(isRoad ? "]}}" : "]]}}");
    }

    /// <summary>Its corners go once round its middle, each at its own distance, so the ring never crosses itself.</summary>
    private Position[] Building(Position middle, int count)
    {
        var ring = new Position[count];
        int corners = count - 1;
        double size = Plot * (0.15 + (0.2 * random.NextDouble()));
        double turn = Math.Tau * random.NextDouble();
        for (int i = 0; i < corners; i++)
            ring[i] = Moved(middle, size * (0.6 + (0.4 * random.NextDouble())), turn + (Math.Tau * i / corners));
        ring[corners] = ring[0];
        return ring;
    }

    private Position[] Road(Position start, int count)
    {
        var road = new Position[count];
        double heading = Math.Tau * random.NextDouble();
        road[0] = start;
        for (int i = 1; i < count; i++)
        {
            heading += 0.4 * (random.NextDouble() - 0.5);
            road[i] = Moved(road[i - 1], RoadLength / count, heading);
        }

        return road;
    }
}
