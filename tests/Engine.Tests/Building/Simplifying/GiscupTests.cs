using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Tests.Oracles;
using TopoTiles.Tests;

namespace TopoTiles.Engine.Tests.Building.Simplifying;

/// <summary>The training sets of the ACM SIGSPATIAL Cup 2014, on which TopoVW was measured.</summary>
public class GiscupTests
{
    [SharedTheory]
    [InlineData(1, 938, 927)]
    [InlineData(2, 1463, 1432)]
    [InlineData(3, 7578, 7545)]
    [InlineData(5, 23_640, 23_390)]
    public void As_many_vertices_go_as_in_a_naive_exact_run(int set, int withoutPoints, int withPoints)
    {
        Position[][] lines = Read(set, "lines.txt");
        Assert.Equal(withoutPoints, Removed([]), tolerance: withoutPoints * 0.001);
        Assert.Equal(
            withPoints,
            Removed(Read(set, "points.txt").SelectMany(point => point)),
            tolerance: withPoints * 0.001
        );

        double Removed(IEnumerable<Position> points) =>
            lines.Sum(line => line.Length)
            - Lines.Simplify(lines, SimplifyTarget.Max, default, points).Sum(line => line.Length);
    }

    [SharedTheory]
    [MemberData(nameof(SimplifierTests.Methods), MemberType = typeof(SimplifierTests))]
    public void Every_method_is_sound_at_half_and_at_the_limit(SimplificationMethod method)
    {
        foreach (int set in new[] { 1, 2, 3, 5 })
        {
            Position[][] lines = Read(set, "lines.txt");
            Position[] points = [.. Read(set, "points.txt").SelectMany(point => point)];
            Position[][] half = Lines.Simplify(lines, SimplifyTarget.Share(0.5), method, points);
            Assert.Equal(0.5, (double)half.Sum(line => line.Length) / lines.Sum(line => line.Length), tolerance: 0.005);
            Lines.AssertSound(lines, half, points);
            Lines.AssertSound(lines, Lines.Simplify(lines, SimplifyTarget.Max, method, points), points);
        }
    }

    private static Position[][] Read(int set, string file) =>
        [
            .. MapReader
                .ReadFile(
                    Checkout.Shared("data", "giscup2014", $"set{set}", file),
                    "set",
                    new ReadOptions { KeepCoordinates = true }
                )
                .Layers[0]
                .Features.Select(feature => feature.Parts[0].Positions.ToArray()),
        ];
}
