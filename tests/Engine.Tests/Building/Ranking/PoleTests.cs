using NetTopologySuite.Geometries;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Building.Ranking;

public sealed class PoleTests
{
    public static TheoryData<SimplificationMethod> Methods => [.. Enum.GetValues<SimplificationMethod>()];

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_box_of_the_world_keeps_its_corners(SimplificationMethod method)
    {
        Geometry box = TestMaps.Wkt("POLYGON ((-180 -90, 180 -90, 180 90, 0 90, -180 90, -180 -90))");
        Geometry result = Simplify(box, SimplifyTarget.Area(1), method);
        Assert.Equal((5, box.Area), (result.NumPoints, result.Area));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_cap_keeps_its_corners_before_the_detail_of_its_coast(SimplificationMethod method)
    {
        var random = new Random(1);
        IEnumerable<string> coast = Enumerable
            .Range(-180, 361)
            .Select(longitude => $"{longitude} {-80 + random.NextDouble()}");
        IEnumerable<string> pole = Enumerable.Range(0, 37).Select(step => $"{180 - (10 * step)} -90");
        string[] ring = [.. coast, .. pole];
        Geometry cap = TestMaps.Wkt($"POLYGON (({string.Join(", ", ring)}, {ring[0]}))");

        Coordinate[] kept = Simplify(cap, SimplifyTarget.Share(0.25), method).Coordinates;
        Assert.Contains(new Coordinate(180, -90), kept);
        Assert.Contains(new Coordinate(-180, -90), kept);
    }

    private static Geometry Simplify(Geometry shape, SimplifyTarget target, SimplificationMethod method) =>
        Simplifier.Simplify([shape], target, new SimplifierOptions { IsGeographic = true, Method = method })[0];
}
