using NetTopologySuite.Geometries;

namespace TopoTiles.Engine.Tests.Oracles;

/// <summary>
/// Seeded maps that crowd awkward shapes onto a small lattice, so that vertices coincide, edges overlap and points lie on
/// lines all the time.
/// </summary>
internal sealed class DegenerateMaps(int seed)
{
    public const int Size = 32;

    private static readonly GeometryFactory Factory = new();

    private readonly Random random = new(seed);

    public List<Geometry> Next()
    {
        Func<IEnumerable<Geometry>>[] shapes =
        [
            Patchwork,
            Enclave,
            TouchingHoles,
            TJunction,
            Star,
            Spiral,
            Wander,
            Contours,
            Tangle,
        ];
        List<Geometry> map =
        [
            .. Enumerable.Range(0, random.Next(1, 5)).SelectMany(_ => shapes[random.Next(shapes.Length)]()),
        ];
        map.AddRange(Enumerable.Range(0, random.Next(8)).Select(_ => Factory.CreatePoint(Anywhere())));
        return map;
    }

    /// <summary>With <paramref name="hasRoad"/>, the shapes lie over parcels with a winding road between them.</summary>
    public List<Geometry> Next(bool hasRoad) => hasRoad ? [.. Next(), .. ParcelsAndRoad()] : Next();

    private static Coordinate[] Path(int x, int y, params int[] xy) =>
        [.. xy.Chunk(2).Select(p => new Coordinate(x + p[0], y + p[1]))];

    private static LinearRing Ring(Coordinate[] path) => Factory.CreateLinearRing([.. path, path[0]]);

    private Coordinate Anywhere() => new(random.Next(Size + 1), random.Next(Size + 1));

    private Polygon Polygon(Coordinate[] shell, params Coordinate[][] holes) =>
        Factory.CreatePolygon(EitherWay(shell), [.. holes.Select(EitherWay)]);

    private LinearRing EitherWay(Coordinate[] path)
    {
        int start = random.Next(path.Length);
        Coordinate[] turned = [.. path[start..], .. path[..start]];
        return Ring(random.Next(2) == 0 ? turned : [.. turned.Reverse()]);
    }

    /// <summary>Cells dealt to a few owners: staircases, collinear runs, enclaves, and corners that touch.</summary>
    private IEnumerable<Geometry> Patchwork()
    {
        int cell = random.Next(2, 5),
            cells = random.Next(3, 8),
            owners = random.Next(2, 5);
        return Enumerable
            .Range(0, cells * cells)
            .GroupBy(_ => random.Next(owners + 1))
            .Where(owned => owned.Key > 0)
            .Select(owned =>
                Factory
                    .BuildGeometry(
                        owned.Select(i =>
                            Polygon(Path(i % cells * cell, i / cells * cell, 0, 0, cell, 0, cell, cell, 0, cell))
                        )
                    )
                    .Union()
            );
    }

    private IEnumerable<Geometry> Enclave()
    {
        int x = random.Next(16),
            y = random.Next(16);
        Coordinate[] inner = Path(x, y, 7, 9, 9, 9, 9, 12, 8, 14, 7, 12);
        return [Polygon(Path(x, y, 0, 0, 8, 1, 16, 0, 15, 8, 12, 10, 8, 15, 4, 10, 0, 10), inner), Polygon(inner)];
    }

    private IEnumerable<Geometry> TouchingHoles()
    {
        int x = random.Next(20),
            y = random.Next(20);
        return
        [
            Polygon(
                Path(x, y, 0, 0, 12, 0, 13, 6, 12, 12, 0, 12),
                Path(x, y, 0, 6, 3, 3, 6, 6, 3, 8),
                Path(x, y, 6, 6, 9, 2, 11, 6, 9, 10)
            ),
        ];
    }

    private IEnumerable<Geometry> TJunction()
    {
        int x = random.Next(16),
            y = random.Next(16);
        return
        [
            Polygon(Path(x, y, 0, 0, 12, 6, 12, 0, 6, -1)),
            Polygon(Path(x, y, 0, 0, 2, 1, 4, 2, 3, 9, 0, 8)),
            Polygon(Path(x, y, 4, 2, 14, 7, 10, 12, 3, 9)),
        ];
    }

    private IEnumerable<Geometry> Star()
    {
        Coordinate centre = Anywhere();
        int corners = random.Next(5, 24);
        return
        [
            Polygon([
                .. Enumerable
                    .Range(0, corners)
                    .Select(i => Polar(centre, random.Next(2, 14), 2 * Math.PI * i / corners)),
            ]),
        ];
    }

    private IEnumerable<Geometry> Spiral()
    {
        var centre = new Coordinate(random.Next(12, 20), random.Next(12, 20));
        int steps = random.Next(12, 30);
        Coordinate[] outward = [.. Enumerable.Range(0, steps).Select(i => Polar(centre, 2 + (i * 0.6), i * 0.8))];
        Coordinate[] inward =
        [
            .. Enumerable.Range(0, steps).Reverse().Select(i => Polar(centre, 4 + (i * 0.6), i * 0.8)),
        ];
        return [random.Next(2) == 0 ? Factory.CreateLineString(outward) : Polygon([.. outward, .. inward])];
    }

    /// <summary>A line that stops, turns back on itself and crosses itself.</summary>
    private IEnumerable<Geometry> Wander()
    {
        Coordinate at = Anywhere();
        return
        [
            Factory.CreateLineString([
                .. Enumerable
                    .Range(0, random.Next(2, 30))
                    .Select(_ => at = new Coordinate(at.X + random.Next(-3, 4), at.Y + random.Next(-3, 4))),
            ]),
        ];
    }

    private IEnumerable<Geometry> Contours()
    {
        int[] heights = [.. Enumerable.Range(0, 10).Select(_ => random.Next(8))];
        int y = random.Next(20);
        return
        [
            .. Enumerable
                .Range(0, 4)
                .Select(line =>
                    Factory.CreateLineString([
                        .. heights.Select((height, i) => new Coordinate(3 * i, y + line + height)),
                    ])
                ),
        ];
    }

    /// <summary>One time in three the road is a gap.</summary>
    private List<Geometry> ParcelsAndRoad()
    {
        int y = random.Next(6, 22);
        Coordinate[] lower = [.. Enumerable.Range(0, 9).Select(i => new Coordinate(4 * i, y + random.Next(4)))];
        Coordinate[] upper = [.. lower.Select(at => new Coordinate(at.X, at.Y + random.Next(1, 3)))];
        List<Geometry> all = [.. Parcels(lower, back: 0), .. Parcels(upper, back: Size)];
        if (random.Next(3) > 0)
            all.Add(Polygon([.. lower, .. upper.Reverse()]));
        return all;

        Geometry[] Parcels(Coordinate[] bank, int back)
        {
            int fence = random.Next(1, bank.Length - 1);
            return [Parcel(bank[..(fence + 1)], back), Parcel(bank[fence..], back)];
        }

        Geometry Parcel(Coordinate[] front, int back) =>
            Polygon([.. front, new(front[^1].X, back), new(front[0].X, back)]);
    }

    /// <summary>A polygon that crosses itself.</summary>
    private IEnumerable<Geometry> Tangle() =>
        [Polygon([.. Enumerable.Range(0, random.Next(3, 7)).Select(_ => Anywhere())])];

    private static Coordinate Polar(Coordinate centre, double radius, double angle) =>
        new(centre.X + Math.Round(radius * Math.Cos(angle)), centre.Y + Math.Round(radius * Math.Sin(angle)));
}
