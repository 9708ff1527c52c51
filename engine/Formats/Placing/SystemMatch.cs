using TopoTiles.Engine.Geodesy;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Placing;

/// <summary>Layers that keep their own coordinates can be simplified together only if those mean the same places.</summary>
internal static class SystemMatch
{
    /// <summary>In degrees: about ten metres.</summary>
    private const double Alike = 1e-4;

    /// <param name="layers">As read with <see cref="ReadOptions.KeepCoordinates"/>.</param>
    /// <param name="planar">Whether small numbers that name no system may be anything, and need not be degrees.</param>
    /// <exception cref="MapException">Two of the layers are in different systems.</exception>
    public static void Require(IEnumerable<SourceLayer> layers, bool planar)
    {
        SourceLayer[] known =
        [
            .. layers.Where(layer =>
                (layer.Crs is not null || (layer.IsGeographic && !planar)) && Sample(layer) is not null
            ),
        ];
        if (
            known.Skip(1).FirstOrDefault(layer => !Agree(known[0].Crs, layer.Crs, Sample(known[0])!.Value)) is { } other
        )
        {
            throw new MapException(
                $"The layers {Excerpt.Of(known[0].Name)} and {Excerpt.Of(other.Name)} are in different coordinate systems, and coordinates are not changed here. "
                    + "Save both in one system, or give the crs option if they are in one already."
            );
        }
    }

    private static Position? Sample(SourceLayer layer) =>
        layer
            .Features.SelectMany(feature => feature.Parts)
            .Select(part => (Position?)part.Positions.Span[0])
            .FirstOrDefault();

    /// <summary>One system can be spelled in many ways, so two are compared by where they put a position.</summary>
    private static bool Agree(string? first, string? second, Position sample) =>
        first == second
        || (Place(first, sample) is { } one && Place(second, sample) is { } other && one.DistanceTo(other) < Alike);

    private static Position? Place(string? crs, Position sample)
    {
        if (crs is null)
            return sample;
        try
        {
            var system = CoordinateSystem.Parse(crs);
            return system.Datum.ToWgs84(system.ToDegrees()(sample));
        }
        catch (MapException)
        {
            return null;
        }
    }
}
