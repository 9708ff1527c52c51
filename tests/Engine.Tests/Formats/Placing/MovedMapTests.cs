using NetTopologySuite.Geometries;
using TopoTiles.Engine.Tests.Oracles;
using static System.Math;
using Position = TopoTiles.Engine.Plane.Position;

namespace TopoTiles.Engine.Tests.Formats.Placing;

/// <summary>
/// Draws a map in a plane, lays it on a sphere at a random place, and writes it in several systems. Each must cover
/// the ground that the plane does. The forward projections are the test's own.
/// </summary>
public sealed class MovedMapTests
{
    private const double Radius = 6_378_137;
    private const int Zoom = 5,
        StepsPerEdge = 48,
        Probes = 150;

    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(0, int.Parse(Environment.GetEnvironmentVariable("TOPOTILES_SEEDS") ?? "15", null))];

    [Theory]
    [MemberData(nameof(Seeds))]
    [Trait("Speed", "Slow")]
    public void A_map_covers_the_same_ground_wherever_it_is_and_however_it_is_written(int seed)
    {
        var random = new Random(seed);
        Position centre = Somewhere(seed, random);
        double size = 1_000_000 + (random.NextDouble() * 1_500_000);
        Position[][][] map = Draw(size, random);
        Geometry[] shapes = [.. map.Select(polygon => TestMaps.Wkt(Ground.Polygon(polygon)))];
        List<(Position Place, int[] Cover)> probes = [.. ProbesOf(shapes, size, centre, random)];
        Assert.Contains(probes, probe => probe.Cover.Length > 0);

        foreach ((string name, string crs, Func<Position[], IEnumerable<Position>> write) in Writings(centre, random))
        {
            string[] wkt = [.. map.Select(polygon => Ground.Polygon(polygon.Select(write)))];
            var ground = new Ground(Ground.Read(crs, wkt), Zoom);
            foreach ((Position place, int[] cover) in probes)
            {
                int[] found = ground.At(place.X, place.Y);
                Assert.True(
                    cover.SequenceEqual(found),
                    $"{name} about {centre}: {place} has [{string.Join(' ', found)}]."
                );
            }
        }
    }

    /// <summary>In turn: on a pole, near one, on the antimeridian, near it, and anywhere.</summary>
    private static Position Somewhere(int seed, Random random)
    {
        double longitude = (random.NextDouble() * 360) - 180,
            latitude = (random.NextDouble() * 140) - 70;
        return (seed % 5) switch
        {
            0 => new(longitude, CopySign(90, latitude)),
            1 => new(longitude, CopySign(90, latitude) - (latitude / 5)),
            2 => new(180, latitude),
            3 => new(CopySign(180, longitude) - (longitude / 20), latitude),
            _ => new(longitude, latitude),
        };
    }

    /// <summary>
    /// A ring of five neighbours, around a polygon with a hole that a seventh fills. All are wound as GeoJSON asks.
    /// </summary>
    private static Position[][][] Draw(double size, Random random)
    {
        const int Corners = 5;
        double[] angles =
        [
            .. Enumerable.Range(0, Corners).Select(i => (i + (random.NextDouble() / 3)) * Tau / Corners),
        ];
        Position[] outer = Ring(0.9),
            middle = Ring(0.6),
            inner = Ring(0.3);
        IEnumerable<Position[][]> neighbours =
            from i in Enumerable.Range(0, Corners)
            let next = (i + 1) % Corners
            select new[] { new[] { middle[i], outer[i], outer[next], middle[next] } };
        return [.. neighbours, [middle, [.. Enumerable.Reverse(inner)]], [inner]];

        Position[] Ring(double share) => Array.ConvertAll(angles, angle =>
            {
                double reach = size * (share + (random.NextDouble() / 10));
                return new Position(reach * Cos(angle), reach * Sin(angle));
            });
    }

    /// <summary>
    /// Places in and around the map, and far from it, that are on the tiles and clear of every border.
    /// </summary>
    private static IEnumerable<(Position, int[])> ProbesOf(
        Geometry[] shapes,
        double size,
        Position centre,
        Random random
    )
    {
        for (int i = 0; i < Probes; i++)
        {
            double reach = random.NextDouble() * (i % 5 == 0 ? 2 * Radius : 1.2 * size);
            double angle = random.NextDouble() * Tau;
            var point = new Point(reach * Cos(angle), reach * Sin(angle));
            Position place = OnSphere(new(point.X, point.Y), centre);
            if (Abs(place.Y) > 85 || shapes.Any(shape => shape.Boundary.Distance(point) < size / 200))
                continue;
            yield return (place, [.. Enumerable.Range(1, shapes.Length).Where(id => shapes[id - 1].Contains(point))]);
        }
    }

    private static IEnumerable<(string, string, Func<Position[], IEnumerable<Position>>)> Writings(
        Position centre,
        Random random
    )
    {
        yield return ("Its own plane", Projected("Lambert_Azimuthal_Equal_Area", centre), ring => ring);
        yield return ("Degrees", "EPSG:4326", ring => ClosedAlongPole(Dense(ring)));
        yield return ("Degrees to 360", "EPSG:4326", ring => ClosedAlongPole(Dense(ring)).Select(FromZero));

        var pole = new Position((random.NextDouble() * 360) - 180, CopySign(90, centre.Y));
        yield return ("Polar, clockwise", Projected("Polar_Stereographic", pole), ring =>
            Dense(ring).Select(Polar).Reverse()
        );

        if (Abs(centre.Y) > 55)
            yield break;
        yield return ("Mercator", Projected("Mercator_1SP", centre with { Y = 0 }), ring =>
            Dense(ring).Select(Mercator)
        );

        Position[] Dense(Position[] ring) =>
            [
                .. from i in Enumerable.Range(0, ring.Length)
                from step in Enumerable.Range(0, StepsPerEdge)
                select OnSphere(Between(ring[i], ring[(i + 1) % ring.Length], step), centre),
            ];

        Position Polar(Position place)
        {
            double reach = 2 * Radius * Tan(double.DegreesToRadians(Abs(pole.Y - place.Y)) / 2);
            double angle = double.DegreesToRadians(place.X - pole.X);
            return new(reach * Sin(angle), -Sign(pole.Y) * reach * Cos(angle));
        }

        Position Mercator(Position place) =>
            new(
                Radius * double.DegreesToRadians(IEEERemainder(place.X - centre.X, 360)),
                Radius * Asinh(Tan(double.DegreesToRadians(place.Y)))
            );
    }

    private static Position FromZero(Position place) => place with { X = place.X < 0 ? place.X + 360 : place.X };

    /// <summary>The same bits from either end, as neighbours have them.</summary>
    private static Position Between(Position from, Position to, int step) =>
        step == 0
            ? from
            : new(
                ((from.X * (StepsPerEdge - step)) + (to.X * step)) / StepsPerEdge,
                ((from.Y * (StepsPerEdge - step)) + (to.Y * step)) / StepsPerEdge
            );

    /// <summary>In degrees, a ring says that it holds a pole by going there, along that pole, and back.</summary>
    private static Position[] ClosedAlongPole(Position[] ring)
    {
        double around = ring.Select((place, i) => IEEERemainder(ring[(i + 1) % ring.Length].X - place.X, 360)).Sum();
        if (Abs(around) < 180)
            return ring;

        int nearest = Array.IndexOf(ring, ring.MaxBy(place => Abs(place.Y)));
        Position start = ring[nearest];
        IEnumerable<Position> alongPole = Enumerable
            .Range(0, 9)
            .Select(i => new Position(IEEERemainder(start.X - (around * i / 8), 360), CopySign(90, start.Y)));
        return [.. ring[nearest..], .. ring[..nearest], start, .. alongPole];
    }

    /// <summary>Lambert's equal-area azimuthal projection, undone with vectors.</summary>
    private static Position OnSphere(Position plane, Position centre)
    {
        double reach = double.Hypot(plane.X, plane.Y),
            arc = 2 * Asin(reach / (2 * Radius));
        double east = Sin(arc) * plane.X / reach,
            north = Sin(arc) * plane.Y / reach,
            up = Cos(arc);
        (double sin, double cos) = SinCos(double.DegreesToRadians(centre.Y));
        double longitude = centre.X + double.RadiansToDegrees(Atan2(east, (up * cos) - (north * sin)));
        return new(IEEERemainder(longitude, 360), double.RadiansToDegrees(Asin((up * sin) + (north * cos))));
    }

    private static string Projected(string method, Position origin) =>
        $"""
            PROJCS["Test",GEOGCS["Sphere",DATUM["Sphere",SPHEROID["Sphere",{Radius},0]],PRIMEM["Greenwich",0],
            UNIT["degree",0.0174532925199433]],PROJECTION["{method}"],PARAMETER["central_meridian",{origin.X:R}],
            PARAMETER["latitude_of_origin",{origin.Y:R}],UNIT["metre",1]]
            """;
}
