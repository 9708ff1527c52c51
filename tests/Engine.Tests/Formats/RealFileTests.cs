using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Tests;

namespace TopoTiles.Engine.Tests.Formats;

/// <summary>Maps as their authors saved them. The counts and bounds are GDAL's.</summary>
public sealed class RealFileTests
{
    [SharedTheory]
    [InlineData("ne_50m_countries.zip", 241, -180, -89.998926, 180, 83.599609, "Côte d'Ivoire")]
    [InlineData("ne_110m_countries_latin1_cpg.zip", 177, -180, -90, 180, 83.645130, "Côte d'Ivoire")]
    [InlineData("ne_50m_rivers.geojson", 462, -165.243939, -50.240137, 176.325806, 73.334904, "Nile")]
    [InlineData("za_farms_utm33s.zip", 2008, 20.095763, -34.238628, 20.808388, -33.782254, "SWELLENDAM")]
    [InlineData("fr_parcels_lambert93.zip", 626, -1.678051, 48.092017, -1.666361, 48.096628, "Rennes")]
    [InlineData("fr_buildings_lambert93_polygonz.zip", 117, -1.677350, 48.092965, -1.667624, 48.094517, "Bâtiment")]
    [InlineData("nyc_boroughs_stateplane_ft.zip", 5, -74.255591, 40.496115, -73.700009, 40.915533, "Brooklyn")]
    [InlineData("scotland_bng.zip", 56, -8.622158, 54.626633, -0.755071, 60.843232, "Orkney")]
    [InlineData("contours_epsg27572_legacy_crs.geojson", 577, -3.380103, 48.647186, -3.267887, 48.765406, "Z=25r")]
    [InlineData("manhattan_roads.geojson", 8333, -74.027220, 40.684221, -73.907005, 40.878178, "LineString")]
    [InlineData("ny8_tracts_utm18.gpkg", 281, -76.738074, 41.997778, -75.239908, 43.418367, "Binghamton")]
    [InlineData("countries.fgb", 179, -180, -85.609038, 180, 83.645130, "Antarctica")]
    [InlineData("brazil.kml", 27, -74.004591, -33.741118, -34.792918, 5.272709, "São Paulo")]
    public void A_real_file_reads_with_no_options(
        string name,
        int count,
        double west,
        double south,
        double east,
        double north,
        string text
    )
    {
        SourceMap map = Read(name);
        Position[] all = map.Positions();
        Assert.Equal(count, Assert.Single(map.Layers).Features.Count);
        Assert.Equal(
            [west, south, east, north],
            [all.Min(at => at.X), all.Min(at => at.Y), all.Max(at => at.X), all.Max(at => at.Y)],
            (a, b) => Math.Abs(a - b) < 1e-6
        );
        Assert.Contains(map.Lines(), line => line.Contains(text, StringComparison.OrdinalIgnoreCase));
        Assert.DoesNotContain(map.Lines(), line => line.Contains('\uFFFD', StringComparison.Ordinal));
    }

    [SharedFact]
    public void A_topology_keeps_its_three_objects_and_its_null_geometries()
    {
        SourceMap map = Read("us_10m.topojson");
        Assert.Equal(["counties", "states", "land"], map.Layers.Select(layer => layer.Name));
        Assert.Equal(3695, map.Lines().Length);
        Assert.Equal(
            410,
            map.Layers.SelectMany(layer => layer.Features).Count(feature => feature.Type == GeometryType.None)
        );
    }

    [SharedFact]
    public void Every_real_file_becomes_tiles_and_each_feature_is_kept_or_counted_as_skipped()
    {
        foreach (
            string name in Directory.GetFiles(Checkout.Shared("data", "files")).Select(path => Path.GetFileName(path))
        )
        {
            SourceMap map = Read(name);
            var manifest = Tiler.Build(_ => map, new()).Manifest;
            Assert.Equal(
                (name, map.Layers.Sum(layer => layer.Features.Count)),
                (name, manifest.Counts.Features + manifest.Counts.Skipped)
            );

            const double MercatorEdge = 85.051129;
            Position[] all = map.Positions();

            // The Aleutians take the United States across the antimeridian.
            bool crosses = name == "us_10m.topojson";
            double west = all.Where(at => !crosses || at.X > 0).Min(at => at.X);
            double east = all.Where(at => !crosses || at.X < 0).Max(at => at.X);
            Assert.Equal(
                [west, Math.Max(-MercatorEdge, all.Min(at => at.Y)), east, all.Max(at => at.Y)],
                [manifest.Bounds.West, manifest.Bounds.South, manifest.Bounds.East, manifest.Bounds.North],
                (a, b) => Math.Abs(a - b) < 1e-4
            );
        }
    }

    private static SourceMap Read(string name) =>
        MapReader.ReadFile(Checkout.Shared("data", "files", name), "map", new());
}
