using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Benchmarks.Maps;

/// <summary>Lines that drive naive algorithms into deep recursion or quadratic time, by about their number of vertices.</summary>
internal static class Shapes
{
    private const int Turns = 500,
        Laps = 1400,
        Contours = 2000;

    public static Dictionary<string, Func<int, SourceMap>> Named { get; } =
        new()
        {
            ["a spiral of 500 turns"] = count => Lines(1, count, (_, t) => Polar(0.1 + (5 * t), Math.Tau * Turns * t)),
            ["a square retraced 1,400 times"] = count =>
                Lines(1, count, (_, t) => OnSquare((int)Math.Round(t * (count - 1)), Math.Max(1, count / Laps / 4))),
            ["2,000 contours, twice as close as their vertices"] = count => Slope(count, closeness: 2),
            ["2,000 contours, 20 times as close as their vertices"] = count => Slope(count, closeness: 20),
            ["a staircase"] = count => Lines(1, count, (_, t) => Stair((int)Math.Round(t * (count - 1)))),
        };

    private static SourceMap Lines(int lines, int length, Func<int, double, Position> at) =>
        new(
            [
                new SourceLayer(
                    "lines",
                    [],
                    [
                        .. Enumerable
                            .Range(0, lines)
                            .Select(line => new SourceFeature(
                                (ulong)line,
                                true,
                                GeometryType.LineString,
                                [
                                    new Part(
                                        PartKind.Line,
                                        Enumerable.Range(0, length).Select(i => at(line, i / (length - 1.0))).ToArray()
                                    ),
                                ],
                                default
                            )),
                    ]
                ),
            ],
            []
        );

    private static SourceMap Slope(int count, double closeness)
    {
        const double Width = 10;
        int length = count / Contours;
        return Lines(Contours, length, (line, t) =>
            new(Width * t, (4 * t) + Hills(Width * t) + (line * Width / length / closeness))
        );
    }

    private static Position Polar(double radius, double angle) =>
        new(radius * Math.Cos(angle), radius * Math.Sin(angle));

    private static double Hills(double x) =>
        (0.5 * Math.Sin(2 * x)) + (0.1 * Math.Sin(11 * x)) + (0.02 * Math.Sin(47 * x));

    private static Position Stair(int step) => new((step + 1) / 2 * 1e-5, step / 2 * 1e-5);

    private static Position OnSquare(int step, int stepsPerSide)
    {
        double along = (double)(step % stepsPerSide) / stepsPerSide;
        return (step / stepsPerSide % 4) switch
        {
            0 => new(along, 0),
            1 => new(1, along),
            2 => new(1 - along, 1),
            _ => new(0, 1 - along),
        };
    }
}
