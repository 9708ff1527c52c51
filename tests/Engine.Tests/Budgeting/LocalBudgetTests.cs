using System.Text;
using System.Text.Json;
using NetTopologySuite.Geometries;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Serving.Tiles;
using TopoTiles.Engine.Tests.Oracles;

namespace TopoTiles.Engine.Tests.Budgeting;

public class LocalBudgetTests
{
    private static readonly TilingOptions Options = new() { MaxTileBytes = 2000, MaxZoom = 10 };

    [Fact]
    public void Tiles_far_from_a_crowd_are_as_they_would_be_without_it()
    {
        string[] far = [Lake(135, -25, note: "salt"), .. Scatter(60, -98, 38, width: 1)];
        using TileSet alone = Build(far);
        using TileSet crowded = Build([.. far, .. Scatter(5000, 10, 51, width: 0.5)]);

        for (int zoom = 3; zoom <= 10; zoom++)
        {
            Assert.Equal(Shapes(alone, 136, -25, zoom), Shapes(crowded, 136, -25, zoom));
            Assert.Equal(Shapes(alone, -97.5, 38.5, zoom), Shapes(crowded, -97.5, 38.5, zoom));
        }

        byte[] crowd = new TileSource(crowded).Cut(DecodedTile.Locate(10.2, 51.2, zoom: 5).Tile);
        Assert.InRange(Compression.Gzip(crowd).Length, 1000, 2000);
    }

    [Fact]
    public void A_text_that_cannot_fit_is_named_and_changes_no_shape()
    {
        var random = new Random(2);
        string[] towns = [.. Scatter(20, 134, -26, width: 2)];
        using TileSet plain = Build([Lake(135, -25, note: "salt"), .. towns]);
        using TileSet wordy = Build([Lake(135, -25, note: random.GetHexString(20_000)), .. towns]);

        for (int zoom = 0; zoom <= 10; zoom++)
            Assert.Equal(Shapes(plain, 135, -25, zoom), Shapes(wordy, 135, -25, zoom));
        Assert.Contains(wordy.Manifest.Warnings, warning => warning.Contains("\"note\" of feature 1,"));
    }

    private static string[] Shapes(TileSet set, double longitude, double latitude, int zoom)
    {
        byte[] tile = new TileSource(set).Cut(DecodedTile.Locate(longitude, latitude, zoom).Tile);
        Assert.NotEmpty(tile);
        return [.. DecodedTile.Of(tile).Features.Select(feature => $"{feature.Id} {feature.Geometry.Normalized()}")];
    }

    private static TileSet Build(string[] features)
    {
        using var file = new MemoryStream(Encoding.UTF8.GetBytes(string.Join('\n', features)));
        return MapReader.Read(file, "map", new ReadOptions()).Tiles(Options);
    }

    private static string Lake(double longitude, double latitude, string note)
    {
        var random = new Random(3);
        IEnumerable<Coordinate> circle = new Point(longitude, latitude).Buffer(1, 50).Coordinates.SkipLast(1);
        double[][] shore = [.. circle.Select(at => new[] { at.X + (0.01 * random.NextDouble()), at.Y })];
        return Feature("Polygon", new[] { shore.Append(shore[0]) }, note);
    }

    private static IEnumerable<string> Scatter(int count, double west, double south, double width)
    {
        var random = new Random(count);
        return Enumerable
            .Range(0, count)
            .Select(_ => new[] { west + (width * random.NextDouble()), south + (width * random.NextDouble()) })
            .Select(at => Feature("Point", at, note: "tree"));
    }

    private static string Feature(string type, object coordinates, string note) =>
        JsonSerializer.Serialize(
            new
            {
                type = "Feature",
                properties = new { note },
                geometry = new { type, coordinates },
            }
        );
}
