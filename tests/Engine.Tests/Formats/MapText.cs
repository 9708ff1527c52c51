using System.IO.Compression;
using System.Text;
using TopoTiles.Engine.Formats;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Tests;

namespace TopoTiles.Engine.Tests.Formats;

/// <summary>Reads maps from text and bytes, and prints each feature as one line that a test can spell out.</summary>
internal static class MapText
{
    /// <summary>The features of the sample files, in every format.</summary>
    public static readonly string[] SampleFeatures =
    [
        "1 MultiPolygon Shell(0 0,0 4,4 4,4 0,0 0) Hole(1 1,2 1,2 2,1 1) Shell(5 0,5 1,6 0,5 0) name='Côte d'Ivoire' code='01067' big=9007199254740993 area=12.5r day='2024-01-31'",
        "2 MultiPolygon Shell(4 0,4 4,4.5 2,4 0) Shell(7 7,7 8,8 7,7 7) name='Zürich' code='024660000E0156' big=-7 area=0.25r",
        "3 MultiPolygon Shell(-3 -3,-3 -1,-1 -3,-3 -3) Shell(-9 -9,-9 -8,-8 -9,-9 -9) name='São Tomé' code='53073' big=0 day='1999-12-01'",
    ];

    public static SourceMap Read(byte[] file, ReadOptions? options = null) =>
        MapReader.Read(new MemoryStream(file), "map", options ?? new());

    public static SourceMap Read(string file, ReadOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(file), options);

    public static string Refusal(byte[] file, ReadOptions? options = null) =>
        Assert.Throws<MapException>(() => Read(file, options)).Message;

    public static string Refusal(string file, ReadOptions? options = null) =>
        Refusal(Encoding.UTF8.GetBytes(file), options);

    /// <summary>Text is in quotes, a real ends in <c>r</c>, and nulls are left out. So is midnight, which GDAL adds to a date in FlatGeobuf.</summary>
    public static string[] Lines(this SourceMap map) =>
        [
            .. map.Layers.SelectMany(layer =>
                layer.Features.Select(feature =>
                    string.Join(
                        ' ',
                        [
                            $"{feature.Id} {feature.Type}",
                            .. feature.Parts.Select(part => $"{part.Kind}({Coordinates(part)})"),
                            .. Attributes(layer, feature),
                        ]
                    )
                )
            ),
        ];

    public static string Coordinates(Part part) =>
        string.Join(
            ',',
            part.Positions.ToArray()
                .Select(
                    (place, i) =>
                        double.IsNaN(part.HeightAt(i))
                            ? $"{place.X} {place.Y}"
                            : $"{place.X} {place.Y} {part.HeightAt(i)}"
                )
        );

    public static string Line(this SourceMap map) => Assert.Single(map.Lines());

    public static Position[] Positions(this SourceMap map) =>
        [
            .. map
                .Layers.SelectMany(layer => layer.Features)
                .SelectMany(feature => feature.Parts)
                .SelectMany(part => part.Positions.ToArray()),
        ];

    public static List<string> Attributes(SourceLayer layer, SourceFeature feature)
    {
        var all = new List<string>();
        for (var value = new AttributeReader(feature.Attributes.Span); value.MoveNext(); )
        {
            if (value.Kind == AttributeKind.Null)
                continue;
            all.Add(
                layer.Keys[value.Key]
                    + "="
                    + value.Kind switch
                    {
                        AttributeKind.Text => $"'{value.Text.Replace("T00:00:00", "")}'",
                        AttributeKind.Json => value.Text,
                        AttributeKind.Integer => $"{value.Integer}",
                        AttributeKind.Unsigned => $"{value.Unsigned}",
                        AttributeKind.Real => $"{value.Real}r",
                        _ => value.Kind == AttributeKind.True ? "true" : "false",
                    }
            );
        }

        return all;
    }

    public static double Metres(Position a, Position b) =>
        111_320 * double.Hypot(Math.IEEERemainder(a.X - b.X, 360) * Math.Cos(double.DegreesToRadians(a.Y)), a.Y - b.Y);

    public static string SamplePath(string extension) =>
        Path.Combine(Checkout.Root, "tests", "Engine.Tests", "Formats", "Samples", $"sample.{extension}");

    public static byte[] Sample(string extension)
    {
        if (extension != "gpkg")
            return File.ReadAllBytes(SamplePath(extension));
        using var unpacked = new MemoryStream();
        using var packed = new GZipStream(File.OpenRead(SamplePath("gpkg.gz")), CompressionMode.Decompress);
        packed.CopyTo(unpacked);
        return unpacked.ToArray();
    }

    /// <summary>The sample shapefile, zipped, with some of its files replaced, or left out where the content is null.</summary>
    public static byte[] SampleShapefile(params (string Extension, byte[]? Content)[] changes) =>
        Zip([
            .. "shp shx dbf prj cpg"
                .Split(' ')
                .Select(extension =>
                    (
                        Name: $"sample.{extension}",
                        Content: changes
                            .Where(change => change.Extension == extension)
                            .Select(change => change.Content)
                            .DefaultIfEmpty(Sample(extension))
                            .First()
                    )
                )
                .Where(file => file.Content is not null)
                .Select(file => (file.Name, file.Content!)),
        ]);

    /// <summary>The JSON objects that have three members, in each of their orders.</summary>
    public static IEnumerable<string> Orders(string a, string b, string c) =>
        new[] { $"{a},{b},{c}", $"{a},{c},{b}", $"{b},{a},{c}", $"{b},{c},{a}", $"{c},{a},{b}", $"{c},{b},{a}" }.Select(
            members => $"{{{members}}}"
        );

    public static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    public static byte[] Encode(string text, int codePage) =>
        CodePagesEncodingProvider.Instance.GetEncoding(codePage)!.GetBytes(text);

    public static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(content);
        return packed.ToArray();
    }

    public static byte[] Zip(params (string Name, byte[] Content)[] files)
    {
        using var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] content) in files)
            {
                ZipArchiveEntry entry = zip.CreateEntry(name, CompressionLevel.Fastest);
                entry.LastWriteTime = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using Stream stream = entry.Open();
                stream.Write(content);
            }
        }

        return packed.ToArray();
    }
}

/// <summary>A temporary folder for files that a test writes.</summary>
internal sealed class Folder : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("topotiles-");

    public string this[string name] => Path.Combine(folder.FullName, name);

    public string Write(string name, byte[] content)
    {
        File.WriteAllBytes(this[name], content);
        return this[name];
    }

    public void Dispose() => folder.Delete(recursive: true);
}
