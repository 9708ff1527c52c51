using NetTopologySuite.Geometries;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Benchmarks.Maps;

/// <summary>Hands features to NetTopologySuite.</summary>
internal static class Polygons
{
    private static readonly GeometryFactory Factory = new();

    public static Geometry Of(SourceFeature feature)
    {
        List<List<LinearRing>> polygons = [];
        foreach (Part part in feature.Parts)
        {
            // A few rings of real maps are a lone point or edge, which it refuses.
            if (part.Kind == PartKind.Shell)
                polygons.Add([]);
            polygons[^1]
                .Add(
                    Factory.CreateLinearRing(
                        part.Positions.Length < 4
                            ? []
                            : [.. part.Positions.ToArray().Select(p => new Coordinate(p.X, p.Y))]
                    )
                );
        }

        return Factory.BuildGeometry(polygons.Select(rings => Factory.CreatePolygon(rings[0], [.. rings.Skip(1)])));
    }
}
