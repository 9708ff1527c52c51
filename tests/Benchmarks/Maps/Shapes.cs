using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Benchmarks.Maps;

/// <summary>
/// Maps that drive naive algorithms into deep recursion or quadratic time, by about their number of vertices. Below a
/// million, the nest and the star have fewer features than their names say.
/// </summary>
internal static class Shapes
{
    private const int Turns = 500,
        Laps = 1400,
        Contours = 2000;

    private const int NestedPolygons = 4000;
    private const int VerticesPerRing = 250;
    private const int VerticesPerTrack = 2000;
    private const int Spokes = 20_000;

    public static Dictionary<string, Func<int, SourceMap>> Named { get; } =
        new()
        {
            ["a spiral of 500 turns"] = count => Lines(1, count, (_, t) => Polar(0.1 + (5 * t), Math.Tau * Turns * t)),
            ["a square retraced 1,400 times"] = count =>
                Lines(1, count, (_, t) => OnSquare((int)Math.Round(t * (count - 1)), Math.Max(1, count / Laps / 4))),
            ["2,000 contours, twice as close as their vertices"] = count => Slope(count, closeness: 2),
            ["2,000 contours, 20 times as close as their vertices"] = count => Slope(count, closeness: 20),
            ["a staircase"] = count => Lines(1, count, (_, t) => Stair((int)Math.Round(t * (count - 1)))),
            ["4,000 nested polygons"] = count => Nest(Math.Clamp(count / VerticesPerRing, 1, NestedPolygons)),
            ["tangled GPS tracks"] = count => Tracks(Math.Max(1, count / VerticesPerTrack)),
            ["20,000 lines through one point"] = count => Star(Math.Clamp(count / 50, 1, Spokes)),
        };

    /// <summary>Discs around one centre, so that the innermost is covered by them all.</summary>
    private static SourceMap Nest(int polygons)
    {
        return new SourceMap([new SourceLayer("discs", [], [.. Enumerable.Range(1, polygons).Select(Disc)])], []);

        SourceFeature Disc(int number)
        {
            var ring = new Position[VerticesPerRing];
            for (int i = 0; i < ring.Length; i++)
                ring[i] = Polar(5.0 * number / polygons, Math.Tau * i / ring.Length);
            return new SourceFeature(
                (ulong)number,
                true,
                GeometryType.Polygon,
                [new Part(PartKind.Shell, ring)],
                default
            );
        }
    }

    /// <summary>Walks in steps of about 10 m that wander over one town, and cross themselves and each other.</summary>
    private static SourceMap Tracks(int tracks)
    {
        const double Step = 1e-4;
        const double TownRadius = 0.03;
        var random = new Random(4);
        Position[][] walks = [.. Enumerable.Range(0, tracks).Select(_ => Walk())];
        return Lines(tracks, VerticesPerTrack, (track, t) => walks[track][(int)Math.Round(t * (VerticesPerTrack - 1))]);

        Position[] Walk()
        {
            var walk = new Position[VerticesPerTrack];
            double heading = Math.Tau * random.NextDouble();
            walk[0] = Polar(TownRadius * random.NextDouble(), Math.Tau * random.NextDouble());
            for (int i = 1; i < walk.Length; i++)
            {
                Position last = walk[i - 1];
                bool hasLeftTown = double.Hypot(last.X, last.Y) > TownRadius;
                heading = (hasLeftTown ? Math.Atan2(-last.Y, -last.X) : heading) + random.NextDouble() - 0.5;
                Position step = Polar(Step, heading);
                walk[i] = new Position(last.X + step.X, last.Y + step.Y);
            }

            return walk;
        }
    }

    /// <summary>Each line has a vertex at the centre.</summary>
    private static SourceMap Star(int lines) => Lines(lines, 3, (line, t) =>
        {
            Position spoke = Polar((2 * t) - 1, Math.PI * line / lines);
            return new Position(7.3 + spoke.X, 46.1 + spoke.Y);
        });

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
