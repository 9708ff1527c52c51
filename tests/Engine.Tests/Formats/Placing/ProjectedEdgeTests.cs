using TopoTiles.Engine.Building.Projecting;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using static TopoTiles.Engine.Tests.Formats.MapText;

namespace TopoTiles.Engine.Tests.Formats.Placing;

public sealed class ProjectedEdgeTests
{
    private const string Arctic = "EPSG:3413",
        Antarctic = "EPSG:3031",
        Pacific = "EPSG:3832";

    [Theory]
    [InlineData("POLYGON ((2226390 -2258424, 4452780 -2258424, 4452780 -1111475, 2226390 -1111475))")]
    [InlineData("POLYGON ((2226390 -2258424, 2226390 -1111475, 4452780 -1111475, 4452780 -2258424))")]
    public void A_box_in_a_Pacific_projection_crosses_the_antimeridian_however_it_is_wound(string box)
    {
        var ground = new Ground(Ground.Read(Pacific, box));
        Assert.Equal([true, true, false], [ground.Covers(175, -15), ground.Covers(-175, -15), ground.Covers(0, -15)]);
        Assert.Equal(170, ground.Manifest.Bounds.West, precision: 3);
        Assert.Equal(-170, ground.Manifest.Bounds.East, precision: 3);
        Assert.Empty(ground.Manifest.Warnings);
    }

    [Theory]
    [InlineData("EPSG:3857", "POLYGON ((-20037508 0, 20037508 0, 20037508 2e6, -20037508 2e6))")]
    [InlineData("EPSG:3857", "POLYGON ((-20037508.343 0, -20037508.343 2e6, 20037508.343 2e6, 20037508.343 0))")]
    [InlineData(Pacific, "POLYGON ((-20037508 0, -20037508 2e6, 20037508 2e6, 20037508 0))")]
    public void An_edge_right_across_a_world_map_goes_all_the_way(string crs, string band)
    {
        var ground = new Ground(Ground.Read(crs, band));
        Assert.All([-179, -90, 0, 90, 179], longitude => Assert.True(ground.Covers(longitude, 10)));
        Assert.False(ground.Covers(0, 30));
        Assert.Empty(ground.Manifest.Warnings);
    }

    [Theory]
    [InlineData(Arctic, 2e6, 80, 60)]
    [InlineData(Arctic, -2e6, 80, 60)]
    [InlineData(Antarctic, 2e6, -80, -60)]
    [InlineData(Arctic, 3e7, -20, -70)]
    [InlineData(Antarctic, 3e7, 20, 70)]
    public void A_square_about_a_pole_holds_it_even_if_it_is_most_of_the_globe(
        string crs,
        double half,
        int inside,
        int outside
    )
    {
        double side = Math.Abs(half);
        Position[] square = [new(half, side), new(-half, side), new(-half, -side), new(half, -side)];
        var ground = new Ground(Ground.Read(crs, Ground.Polygon([square])));
        foreach (double longitude in new[] { -179.9, -100, 0, 45, 179.9 })
            Assert.Equal((true, false), (ground.Covers(longitude, inside), ground.Covers(longitude, outside)));
        Assert.Equal(0, ground.Manifest.Counts.Repaired);
    }

    [Theory]
    [InlineData("POLYGON ((0 0, 2e6 0, 0 2e6))", 45, -135)]
    [InlineData("POLYGON ((0 0, 0 -2e6, -2e6 0))", -135, 45)]
    [InlineData("POLYGON ((0 0, -2e6 -2e6, 2e6 -2e6))", 179, 0)]
    [InlineData("POLYGON ((-2e6 0, 2e6 0, 0 -2e6))", -179, 0)]
    [InlineData("POLYGON ((-2e6 0, 2e6 0, 0 2e6))", 0, 179)]
    public void A_ring_through_a_pole_covers_only_its_own_side(string wedge, double inside, double outside)
    {
        var ground = new Ground(Ground.Read(Antarctic, wedge));
        Assert.True(ground.Covers(inside, -82));
        Assert.False(ground.Covers(outside, -82) || ground.Covers(inside, 0) || ground.Covers(outside, 0));
        Assert.Empty(ground.Manifest.Warnings);
    }

    [Theory]
    [InlineData(Arctic, 2e6, -1e6, 1e6, 2e6)]
    [InlineData("EPSG:32633", 1e5, -9e5, 9e5, 9e5)]
    [InlineData("EPSG:2263", 9e5, 1e5, 11e5, 3e5)]
    public void An_edge_stays_within_a_tile_unit_of_zoom_16(string crs, double x0, double y0, double x1, double y1)
    {
        Position[] line =
        [
            .. Ground.Read(crs, $"LINESTRING ({x0} {y0}, {x1} {y1})").Positions().Select(WebMercator.Project),
        ];
        string[] samples =
        [
            .. Enumerable.Range(0, 98).Select(i => $"POINT ({x0 + ((x1 - x0) * i / 97)} {y0 + ((y1 - y0) * i / 97)})"),
        ];
        foreach (Position exact in Ground.Read(crs, samples).Positions().Select(WebMercator.Project))
        {
            double offset = Math.Sqrt(line.Zip(line.Skip(1), exact.SquaredDistanceTo).Min());
            Assert.InRange(offset, 0, 1.05 * TileId.UnitAt(16));
        }
    }

    [Theory]
    [InlineData("EPSG:32633", "LINESTRING (500000 5000000, 501000 5000000, 501000 5000100)")]
    [InlineData("EPSG:3857", "LINESTRING (0 0, 3e6 5e6, -1e6 7e6)")]
    public void An_edge_that_does_not_bend_stays_whole(string crs, string line) =>
        Assert.Equal(3, Ground.Read(crs, line).Positions().Length);

    /// <summary>The border crosses the antimeridian in the first two, and the last has a datum shift.</summary>
    [Theory]
    [InlineData(Arctic, -2e6, 1e6, 9e5)]
    [InlineData("EPSG:32660", 6e5, 5e6, 3e5)]
    [InlineData("EPSG:27700", 2e5, 3e5, 3e4)]
    public void Neighbours_share_a_long_border_though_one_has_a_vertex_in_the_middle(
        string crs,
        double x,
        double y,
        double size
    )
    {
        Position a = At(0, 0),
            b = At(1, 0.7),
            between = At(0.37, 0.7 * 0.37),
            below = At(0.8, -0.5);
        SourceMap map = Ground.Read(
            crs,
            Ground.Polygon([
                [a, b, At(0, 1)],
            ]),
            Ground.Polygon([
                [between, a, below],
            ]),
            Ground.Polygon([
                [between, b, below],
            ])
        );

        Manifest manifest = new Ground(map).Manifest;
        int cuts = manifest.Bounds.West > manifest.Bounds.East ? 2 : 0;
        Assert.InRange(manifest.Counts.Faces, 3, 3 + cuts + (cuts / 2));
        Assert.Empty(manifest.Warnings);

        // Shared edges cancel, and leave the outline of the three together.
        Assert.Equal(
            Outline(
                Ground.Read(
                    crs,
                    Ground.Polygon([
                        [a, below, b, At(0, 1)],
                    ])
                )
            ),
            Outline(map)
        );

        Position At(double east, double north) => new(x + (east * size), y + (north * size));
    }

    [Fact]
    public void A_vertex_just_beside_a_long_edge_stays_on_its_side()
    {
        foreach (int side in new[] { -1, 1 })
        {
            IEnumerable<Position> teeth = Enumerable
                .Range(1, 40)
                .Select(i => new Position(400_000 + (i * 4999), 5e6 + (side * 0.03)));
            string[] combs =
            [
                .. teeth.Select(tip =>
                    Ground.Polygon([
                        [tip, new(tip.X - 9, 5e6 + (side * 9)), new(tip.X + 9, 5e6 + (side * 9))],
                    ])
                ),
            ];
            string field = Ground.Polygon([
                [new(4e5, 5e6), new(7e5, 5e6), new(5e5, 5e6 - (side * 1e5))],
            ]);
            Assert.Equal(41, new Ground(Ground.Read("EPSG:32633", [field, .. combs])).Manifest.Counts.Faces);
        }
    }

    [Fact]
    public void Splits_count_against_the_limit_of_vertices()
    {
        var options = new ReadOptions
        {
            Crs = Arctic,
            Limits = new() { Vertices = new(100, "vertices") },
        };
        Assert.Contains("limit of 100 vertices", Refusal("wkt\n\"LINESTRING (2e6 0, 0 2e6)\"\n", options));
    }

    [Theory]
    [InlineData("EPSG:5513", true)]
    [InlineData("EPSG:5514", false)]
    [InlineData("EPSG:2048", false)]
    [InlineData(Antarctic, false)]
    public void Only_a_grid_that_counts_south_and_then_west_is_mirrored(string crs, bool isMirrored) =>
        Assert.Equal(isMirrored, CoordinateSystem.Parse(crs).IsMirrored());

    /// <summary>The edges that only one ring has, bit for bit.</summary>
    private static HashSet<(Position, Position)> Outline(SourceMap map)
    {
        var cutter = new GlobeCutter(map.Layers[0]);
        IEnumerable<Position[]> rings = map.Layers[0]
            .Features.SelectMany(feature =>
                cutter.Cut(feature)?.SelectMany(pieces => pieces)
                ?? feature.Parts.Select(part => part.Positions.ToArray())
            );
        HashSet<(Position, Position)> outline = [];
        foreach (Position[] ring in rings)
        {
            foreach (
                (Position from, Position to) in Oracles.Exact.Edges([
                    .. ring.Append(ring[0]).Select(WebMercator.Project),
                ])
            )
            {
                bool isAlongCut = from.X == to.X && from.X % WebMercator.WorldSize == 0;
                var edge = (from.X, from.Y).CompareTo((to.X, to.Y)) < 0 ? (from, to) : (to, from);
                if (!isAlongCut && !outline.Remove(edge))
                    outline.Add(edge);
            }
        }

        return outline;
    }
}
