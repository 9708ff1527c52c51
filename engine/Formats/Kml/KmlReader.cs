using System.Text;
using System.Xml;
using TopoTiles.Engine.Formats.Containers;
using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Kml;

/// <summary>Reads the placemarks of a KML file, from all its folders, as one layer.</summary>
internal sealed class KmlReader
{
    private readonly XmlCursor xml;
    private readonly LayerBuilder layer;
    private readonly Action beginFeature;
    private readonly KmlSchemas schemas = new();
    private readonly KmlLosses losses = new();
    private readonly KmlAttributes attributes;
    private readonly KmlGeometry geometry;
    private bool hasPlacemarks,
        hasGeometries;

    private KmlReader(XmlCursor xml, LayerBuilder layer, Action beginFeature)
    {
        this.xml = xml;
        this.layer = layer;
        this.beginFeature = beginFeature;
        attributes = new(xml, schemas, losses, layer.Current);
        geometry = new(xml, attributes, losses, layer.Current);
    }

    public static void Read(Stream content, Encoding encoding, string name, MapBuilder map)
    {
        long featureBytes = 0;
        using var counted = new Input(content, read => map.Limits.FeatureBytes.Check(featureBytes += read));
        using var xml = new XmlCursor(XmlText.Open(counted, encoding, map));
        bool isKml = false;
        try
        {
            xml.Start();
            isKml = xml.Name is "kml" or "Document" or "Folder" or "Placemark";
            if (!isKml)
                throw OtherXml(xml.Name);
            new KmlReader(xml, map.AddLayer(name), () => featureBytes = 0).ReadAll(map);
        }
        catch (XmlException error)
        {
            if (!isKml && counted.Head.IndexOf("<html"u8) >= 0)
                throw OtherXml("html");
            string cause = error.Message.Split(" Line ")[0];
            string message =
                $"At line {Math.Max(1, error.LineNumber)}, column {error.LinePosition}: the XML is not well formed, or was cut short. {cause[..Math.Min(cause.Length, 200)]}";
            throw isKml ? new MapException(message, error) : NotAMap.Error(message);
        }
    }

    private static MapException OtherXml(string root) =>
        NotAMap.Error(
            root.ToLowerInvariant() switch
            {
                "html" =>
                    "This is a web page, not a map. A download may have saved the page about the file: follow its link to the raw file.",
                "svg" =>
                    $"This is an SVG drawing, which does not say where on Earth it is. Export the map as {NotAMap.Known}.",
                "gpx" => $"This is GPX, which cannot be read. {NotAMap.ConvertCure}",
                "osm" => $"This is OpenStreetMap XML, which cannot be read. {NotAMap.ConvertCure}",
                "featurecollection" => $"This is GML, which cannot be read. {NotAMap.ConvertCure}",
                _ => $"This is XML, but not KML: its root is {Excerpt.Of(root)}. Save the map as {NotAMap.Known}.",
            }
        );

    private void ReadAll(MapBuilder map)
    {
        ReadElement();
        xml.Finish();
        if (losses.FirstFault is { } fault && !hasGeometries)
            throw new MapException(fault);
        foreach (string warning in losses.Warnings(hasPlacemarks))
            map.Warn(warning);
        if (hasPlacemarks || (losses.GroundOverlays == 0 && losses.Links.Count == 0))
            return;

        // In a KMZ, the placemarks may be in files beside this one, which are read in their turn.
        map.Layers.Remove(layer);
        if (losses.GroundOverlays > 0)
            map.NoLayerBecause = $"This KML holds a raster image, not a vector map. {NotAMap.RasterCure}";
        map.NoLayerBecause ??=
            "This KML holds only network links, which are not followed. "
            + "Download the file that it links to, or export the places themselves.";
    }

    private void ReadElement()
    {
        beginFeature();
        switch (xml.Name)
        {
            case "Placemark":
                ReadPlacemark();
                break;
            case "PhotoOverlay":
                losses.Photos++;
                ReadPlacemark();
                break;
            case "Schema":
                schemas.Read(xml);
                break;
            case "NetworkLink":
                ReadLink();
                break;
            case "GroundOverlay":
                losses.GroundOverlays++;
                break;

            // The placemarks in these are edits to others, and not places.
            case "Tour"
            or "Update":
                losses.Edits++;
                break;
            case var name when schemas.ExtendsPlacemark(name):
                ReadPlacemark();
                break;
            case var name when KmlGeometry.IsGeometry(name):
                losses.StrayGeometries++;
                break;
            default:
                foreach (string _ in xml.Children())
                    ReadElement();
                break;
        }
    }

    private void ReadLink()
    {
        foreach (string _ in xml.Children().Where(child => child is "Link" or "Url"))
        {
            foreach (string part in xml.Children())
            {
                if (part == "href")
                    losses.Links.Add(xml.Text());
            }
        }
    }

    private void ReadPlacemark()
    {
        hasPlacemarks = true;
        string element = xml.Name;
        ulong? id = attributes.ReadId();
        foreach (string child in xml.Children())
        {
            if (KmlGeometry.IsGeometry(child))
                geometry.Read();
            else
                attributes.Read(element);
        }

        GeometryType type = geometry.Finish();
        hasGeometries |= type != GeometryType.None;
        attributes.Finish();
        layer.EndFeature(type, id);
    }
}
