using System.Text.Json;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Benchmarks.Maps;

/// <summary>
/// A synthetic map like one of counties: a square grid with an enclave close to a border of each cell, bent by shears of
/// many wavelengths. A shear is one-to-one, so the borders meander closely and never cross.
/// </summary>
/// <param name="vertices">About how many distinct vertices it has.</param>
/// <param name="shrink">What to divide its width and height by.</param>
internal sealed class Coverage(int vertices, double shrink = 1)
{
    public const string ControlLayer = "control";

    private const int EdgesPerBorder = 600,
        EdgesPerEnclave = 60,
        PointsPerBatch = 1 << 16;
    private const double West = -120,
        South = 28,
        Width = 45,
        Height = 20;

    private static readonly (double Wavelength, Position Along, double Phase)[] Shears = MakeShears();

    private readonly int cells = Math.Max(
        1,
        (int)Math.Round(Math.Sqrt(vertices / ((2.0 * EdgesPerBorder) + EdgesPerEnclave)))
    );

    /// <summary>Adds a layer of points spread evenly over the synthetic map, held as the CSV reader would hold them.</summary>
    public static SourceMap WithControlPoints(SourceMap map, int count)
    {
        var random = new Random(2);
        FeatureBatch[] batches =
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => new Position(West + (Width * random.NextDouble()), South + (Height * random.NextDouble())))
                .Chunk(PointsPerBatch)
                .Select(points => new FeatureBatch(points, [], [], [])),
        ];
        return map with { Layers = [.. map.Layers, new SourceLayer(ControlLayer, [], new FeatureList(batches))] };
    }

    public SourceMap ToMap() => new([new SourceLayer("coverage", ["name"], [.. Polygons().Select(ToFeature)])], []);

    public void WriteGeoJson(string path)
    {
        using FileStream file = File.Create(path);
        file.Write("{\"type\":\"FeatureCollection\",\"features\":[\n"u8);
        foreach ((int index, Position[][] rings) in Polygons().Index())
        {
            if (index > 0)
                file.Write(",\n"u8);
            JsonSerializer.Serialize(
                file,
                new
                {
                    type = "Feature",
                    id = index + 1,
                    properties = new { name = $"Area {index + 1}" },
                    geometry = new
                    {
                        type = "Polygon",
                        coordinates = rings.Select(ring => ring.Select(p => new[] { p.X, p.Y })),
                    },
                }
            );
        }

        file.Write("\n]}\n"u8);
    }

    private static SourceFeature ToFeature(Position[][] rings, int index)
    {
        var attributes = new AttributeWriter();
        attributes.Text(0, $"Area {index + 1}");
        Part[] parts = [.. rings.Select((ring, i) => new Part(i == 0 ? PartKind.Shell : PartKind.Hole, ring))];
        return new SourceFeature((ulong)index + 1, true, GeometryType.Polygon, parts, attributes.Finish());
    }

    private static (double, Position, double)[] MakeShears()
    {
        var random = new Random(1);
        return
        [
            .. Enumerable
                .Range(0, 16)
                .Reverse()
                .Select(octave =>
                {
                    (double sine, double cosine) = Math.SinCos(Math.PI * random.NextDouble());
                    return (2.3 * Math.Pow(0.72, octave), new Position(cosine, sine), Math.Tau * random.NextDouble());
                }),
        ];
    }

    private IEnumerable<Position[][]> Polygons()
    {
        Position[][] south = Borders(cells, x => (x, 0, 1, 0));
        for (int y = 0; y < cells; y++)
        {
            Position[][] north = Borders(cells, x => (x, y + 1, 1, 0)),
                sides = Borders(cells + 1, x => (x, y, 0, 1));
            for (int x = 0; x < cells; x++)
            {
                Position[] enclave =
                [
                    .. Enumerable
                        .Range(0, EdgesPerEnclave + 1)
                        .Select(i => Math.Tau * (i % EdgesPerEnclave) / EdgesPerEnclave)
                        .Select(angle =>
                            Bend(x + 0.5 + (0.012 * Math.Cos(angle)), y + 0.02 + (0.012 * Math.Sin(angle)))
                        ),
                ];
                yield return
                [
                    [
                        .. south[x],
                        .. sides[x + 1].Skip(1),
                        .. north[x].Reverse().Skip(1),
                        .. sides[x].Reverse().Skip(1),
                    ],
                    [.. enclave.Reverse()],
                ];
                yield return [enclave];
            }

            south = north;
        }
    }

    private Position[][] Borders(int count, Func<int, (int X, int Y, int Dx, int Dy)> place) =>
        [
            .. Enumerable
                .Range(0, count)
                .AsParallel()
                .AsOrdered()
                .Select(place)
                .Select(border =>
                    Enumerable
                        .Range(0, EdgesPerBorder + 1)
                        .Select(i =>
                            Bend(
                                border.X + ((double)border.Dx * i / EdgesPerBorder),
                                border.Y + ((double)border.Dy * i / EdgesPerBorder)
                            )
                        )
                        .ToArray()
                ),
        ];

    private Position Bend(double x, double y)
    {
        foreach ((double wavelength, Position along, double phase) in Shears)
        {
            double shift =
                0.085 * wavelength * Math.Sin((((x * along.X) + (y * along.Y)) * Math.Tau / wavelength) + phase);
            (x, y) = (x - (shift * along.Y), y + (shift * along.X));
        }

        return new Position(
            Math.Round(West + (x / cells * Width / shrink), 7),
            Math.Round(South + (y / cells * Height / shrink), 7)
        );
    }
}
