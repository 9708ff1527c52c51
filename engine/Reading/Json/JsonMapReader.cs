using TopoTiles.Engine.Reading.Features;
using TopoTiles.Engine.Reading.Text;

namespace TopoTiles.Engine.Reading.Json;

/// <summary>Reads GeoJSON in all its framings, and TopoJSON. Which it is shows only as the outer object is read.</summary>
internal sealed class JsonMapReader
{
    private readonly MapBuilder map;
    private readonly string name;
    private readonly JsonStream json;
    private readonly List<LayerBuilder> objects = [];
    private LayerBuilder? layer;
    private RunPipeline? features;

    private JsonMapReader(TextWindow text, string name, MapBuilder map) => (this.map, this.name, json) = (map, name, new(text, new()));

    private LayerBuilder Layer => layer ??= map.AddLayer(name);

    private RunPipeline Features => features ??= new(map.Options, JsonFeatures.ReadGeoJson, Layer.Append);

    public static void Read(TextWindow text, string name, MapBuilder map) => new JsonMapReader(text, name, map).ReadAll();

    private void ReadAll()
    {
        for (bool isFirst = true; !json.AtEnd; isFirst = false)
        {
            if (objects.Count > 0 || json.Peek() is not ((byte)'[' or (byte)'{')) throw json.Expected("the end of the file");
            if (json.Peek() == '[') ReadFeatures();
            else if (json.LookAhead(() => IsContainer(isFirst))) ReadContainer();
            else Features.Run(json.SplitSequence);
        }
    }

    /// <summary>Whether the next object is a collection or a topology, and not a feature or a geometry.</summary>
    private bool IsContainer(bool mayBeAnything)
    {
        foreach (string member in json.Members())
        {
            if (member is "features" or "objects" or "arcs") return true;
            if (member is "geometry" or "coordinates" or "geometries") return false;
            if (member == "type" && json.Peek() == '"')
            {
                string type = json.Read(static (ref value) => value.Text()).ToUpperInvariant();
                if (type is "FEATURECOLLECTION" or "TOPOLOGY" or "FEATURE") return type != "FEATURE";
                mayBeAnything &= !Enum.TryParse<GeometryType>(type, ignoreCase: true, out _);
            }
            else
            {
                json.Skip();
            }
        }

        return mayBeAnything ? throw NotAMap.Error("This is JSON, but not GeoJSON or TopoJSON: it has no \"features\", \"geometry\" or \"objects\". Export the map as GeoJSON.") : false;
    }

    private void ReadContainer()
    {
        var arcs = new TopoJsonArcs(map);
        string? crs = null;
        bool hasFeatures = false, hasObjects = false;
        foreach (string member in json.Members())
        {
            hasFeatures |= member == "features";
            if (member == "features") ReadFeatures();
            else if (member == "crs") crs = json.Read(JsonAttributes.ReadCrs);
            else if (member == "objects" && !hasFeatures && json.Peek() == '{') hasObjects = ReadObjects();
            else if (member == "arcs" && !hasFeatures) arcs.ReadArcs(json);
            else if (member == "transform" && !hasFeatures) json.Read(arcs.ReadTransform);
            else json.Skip();
        }

        if (!hasFeatures && !hasObjects) throw new MapException("The file has neither \"features\", as a FeatureCollection must, nor \"objects\", as a Topology must.");
        if (!hasFeatures && objects.Count == 0) throw new MapException("The topology has no objects, so there is nothing to draw.");
        layer?.Declare(crs);
        objects.ForEach(each => each.Declare(crs));
        arcs.Expand(objects);
        if (objects is [LayerBuilder lone] && !map.Options.KeepNames) lone.Name = name;
    }

    private void ReadFeatures()
    {
        RunPipeline pipeline = Features;
        if (json.Peek() == 'n') json.Skip();
        else pipeline.Run(take => json.SplitArray("an array of features", take));
    }

    private bool ReadObjects()
    {
        foreach (string objectName in json.Members())
        {
            LayerBuilder into = map.AddLayer(objectName);
            into.ShellsRunClockwise = true;
            objects.Add(into);
            if (!json.LookAhead(HasGeometries))
            {
                json.Read((ref value) =>
                {
                    JsonFeatures.ReadTopoJson(ref value, into.Current);
                    return true;
                });
                into.Append(into.Current);
                continue;
            }

            foreach (string member in json.Members())
            {
                if (member == "geometries") new RunPipeline(map.Options, JsonFeatures.ReadTopoJson, into.Append).Run(take => json.SplitArray("an array of geometries", take));
                else json.Skip();
            }
        }

        return true;
    }

    private bool HasGeometries()
    {
        foreach (string member in json.Members())
        {
            if (member is "geometries" or "arcs" or "coordinates") return member == "geometries";
            json.Skip();
        }

        return false;
    }
}
