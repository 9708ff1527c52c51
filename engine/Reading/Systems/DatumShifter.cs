using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Reading.Features;

namespace TopoTiles.Engine.Reading.Systems;

/// <summary>Moves layers that are in degrees from their own datums to WGS 84, in place.</summary>
internal static class DatumShifter
{
    public static void ToWgs84(IEnumerable<(LayerBuilder Layer, CoordinateSystem System)> layers, MapBuilder map)
    {
        // Layers on one datum take one shift, or the borders that they share would part.
        foreach (var group in layers.GroupBy(each => Fingerprint(each.System.Datum)))
        {
            List<FeatureBatch> batches = [.. group.SelectMany(each => each.Layer.Batches)];
            Shift(batches, group.First().System.Datum, map);
        }
    }

    private static string Fingerprint(Datum datum) => string.Join(' ', datum.Shifts.SelectMany(shift => shift.Values).Append(datum.Ellipsoid.Radius));

    private static void Shift(List<FeatureBatch> batches, Datum datum, MapBuilder map)
    {
        DatumShift? shift = datum.Shifts.Count == 0 ? null : datum.ShiftFor(Placement.Bounds(batches));
        if (shift is null && !datum.IsNearWgs84)
            map.Warn($"No shift to WGS 84 is known for the datum {datum.Name}, so the map may be some hundreds of metres out. Give the crs option, as an EPSG code or as WKT with TOWGS84.");
        if (shift is not { IsNothing: false }) return;

        new Workers(map.Options.Threads, map.Cancel).For(batches.Count, batch =>
        {
            foreach (ref Position place in batches[batch].Positions.AsSpan())
                place = shift.Apply(place with { Y = Math.Clamp(place.Y, -90, 90) }, datum.Ellipsoid);
        });
    }
}
