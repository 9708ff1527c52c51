using NetTopologySuite.Geometries;
using TopoTiles.Engine.Maps;
using Position = TopoTiles.Engine.Plane.Position;

namespace TopoTiles.Engine.Building.Simplifying;

/// <summary>Takes NetTopologySuite geometries apart, and puts them together again with fewer vertices.</summary>
internal static class NtsGeometries
{
    /// <summary>The points, lines and rings that are not empty, in the order of <see cref="Geometry.Coordinates"/>.</summary>
    public static IEnumerable<Part> PartsOf(Geometry geometry) =>
        geometry switch
        {
            { IsEmpty: true } => [],
            Point point => [PartOf(PartKind.Points, point.CoordinateSequence)],
            LineString line => [PartOf(PartKind.Line, line.CoordinateSequence)],
            Polygon polygon =>
            [
                PartOf(PartKind.Shell, polygon.Shell.CoordinateSequence),
                .. polygon
                    .Holes.Where(hole => !hole.IsEmpty)
                    .Select(hole => PartOf(PartKind.Hole, hole.CoordinateSequence)),
            ],
            _ => ((GeometryCollection)geometry).Geometries.SelectMany(PartsOf),
        };

    /// <summary>Copies a geometry, keeping of each of its parts the indices that <paramref name="keptOfNextPart"/> gives, with their Z and M.</summary>
    public static Geometry Filter(Geometry geometry, Func<IReadOnlyList<int>> keptOfNextPart)
    {
        GeometryFactory factory = geometry.Factory;
        Geometry filtered = geometry switch
        {
            { IsEmpty: true } => geometry.Copy(),
            Point point => factory.CreatePoint(Keep(point.CoordinateSequence)),
            LinearRing ring => factory.CreateLinearRing(Keep(ring.CoordinateSequence)),
            LineString line => factory.CreateLineString(Keep(line.CoordinateSequence)),
            Polygon polygon => factory.CreatePolygon(
                (LinearRing)Filter(polygon.Shell, keptOfNextPart),
                Each<LinearRing>(polygon.Holes)
            ),
            MultiPoint points => factory.CreateMultiPoint(Each<Point>(points.Geometries)),
            MultiLineString lines => factory.CreateMultiLineString(Each<LineString>(lines.Geometries)),
            MultiPolygon polygons => factory.CreateMultiPolygon(Each<Polygon>(polygons.Geometries)),
            _ => factory.CreateGeometryCollection(Each<Geometry>(((GeometryCollection)geometry).Geometries)),
        };
        (filtered.SRID, filtered.UserData) = (geometry.SRID, geometry.UserData);
        return filtered;

        T[] Each<T>(IEnumerable<Geometry> members)
            where T : Geometry => [.. members.Select(member => (T)Filter(member, keptOfNextPart))];

        CoordinateSequence Keep(CoordinateSequence sequence)
        {
            IReadOnlyList<int> kept = keptOfNextPart();
            CoordinateSequence result = factory.CoordinateSequenceFactory.Create(
                kept.Count,
                sequence.Dimension,
                sequence.Measures
            );
            for (int i = 0; i < kept.Count; i++)
                CoordinateSequences.CopyCoord(sequence, kept[i], result, i);
            return result;
        }
    }

    private static Part PartOf(PartKind kind, CoordinateSequence sequence)
    {
        var positions = new Position[sequence.Count];
        for (int i = 0; i < positions.Length; i++)
        {
            positions[i] = new Position(sequence.GetX(i), sequence.GetY(i));
            if (!double.IsFinite(positions[i].X) || !double.IsFinite(positions[i].Y))
                throw new MapException(
                    $"A geometry has the coordinate ({positions[i].X}, {positions[i].Y}), which is not finite."
                );
        }

        double[] heights = sequence.HasZ ? new double[positions.Length] : [];
        for (int i = 0; i < heights.Length; i++)
            heights[i] = sequence.GetZ(i);
        return new Part(kind, positions) { Heights = heights };
    }
}
