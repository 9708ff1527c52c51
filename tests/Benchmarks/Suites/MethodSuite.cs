using System.Xml.Linq;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;
using TopoTiles.Benchmarks.Maps;
using TopoTiles.Engine;
using TopoTiles.Engine.Building.Simplifying;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Benchmarks.Suites;

/// <summary>The methods' time and areal error at equal vertex counts, on a real map. Also draws methods.svg in the current folder.</summary>
internal static class MethodSuite
{
    private const double Share = 0.1;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    // The west of Scotland.
    private static readonly Envelope Window = new(-7.8, -4.2, 55.2, 58.8);

    public static string NameOf(SimplificationMethod method) =>
        method switch
        {
            SimplificationMethod.Visvalingam => "vw",
            SimplificationMethod.DouglasPeucker => "dp",
            _ => $"{method}".ToLowerInvariant(),
        };

    public static Task Run(Bench bench)
    {
        SourceMap world = Job.World();
        Geometry[] original = Countries(world);
        List<XElement> panels = [];
        Bench.Heading("method", "positions kept", "time", "area misplaced");
        foreach (SimplificationMethod method in Enum.GetValues<SimplificationMethod>())
        {
            var options = new SimplifyOptions
            {
                Method = method,
                Target = SimplifyTarget.Share(Share).Rule,
                Planar = true,
            };
            SimplifiedMap result = MapSimplifier.Simplify(world, options);
            double seconds = bench.Medians(() => Bench.Seconds(() => MapSimplifier.Simplify(world, options)))[0];

            Geometry[] simplified = Countries(result.Map);
            double error = original
                .Zip(simplified)
                .AsParallel()
                .Sum(pair => OverlayNGRobust.Overlay(pair.First, pair.Second, SpatialFunction.SymDifference).Area);
            Bench.Row(
                $"`{NameOf(method)}`",
                $"{result.After:N0} of {result.Before:N0}",
                $"{seconds:0.00} s",
                $"{100 * error / original.Sum(country => country.Area):0.00}%"
            );
            panels.Add(Panel(panels.Count, NameOf(method), simplified));
        }

        new XElement(
            Svg + "svg",
            new XAttribute("viewBox", $"0 0 {200 * (panels.Count + 1)} 360"),
            Element("rect", ("width", "100%"), ("height", "100%"), ("fill", "white")),
            Panel(-1, "source", original),
            panels
        ).Save("methods.svg");
        return Task.CompletedTask;
    }

    /// <summary>A country that spans the antimeridian is not valid in the plane, and is left out of the error.</summary>
    private static Geometry[] Countries(SourceMap map) =>
        [
            .. map.Layers[0]
                .Features.Select(Polygons.Of)
                .Select(country => country.EnvelopeInternal.Width > 350 ? Polygon.Empty : GeometryFixer.Fix(country)),
        ];

    private static XElement Panel(int index, string title, Geometry[] countries)
    {
        IEnumerable<string> rings = countries
            .SelectMany(country =>
                PolygonExtracter.GetPolygons(country.Intersection(country.Factory.ToGeometry(Window)))
            )
            .Where(polygon => !polygon.IsEmpty)
            .Select(polygon =>
                $"M{string.Join(' ', ((Polygon)polygon).Shell.Coordinates.Select(c => $"{5 + ((c.X - Window.MinX) * 52):0.#} {25 + ((Window.MaxY - c.Y) * 92):0.#}"))}Z"
            );
        XElement panel = Element("g", ("transform", $"translate({200 * (index + 1)})")),
            label = Element("text", ("x", "5"), ("y", "16"), ("font-family", "sans-serif"), ("font-size", "14"));
        label.Value = title;
        panel.Add(
            label,
            Element(
                "path",
                ("d", string.Concat(rings)),
                ("fill", "#cfe3d4"),
                ("stroke", "#24513a"),
                ("stroke-width", "0.6")
            )
        );
        return panel;
    }

    private static XElement Element(string name, params (string Name, string Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
}
