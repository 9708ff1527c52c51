using TopoTiles.Engine.Maps;

namespace TopoTiles.Engine.Formats.Json;

/// <summary>What an object holds, which decides whether it is read a piece at a time or whole.</summary>
internal enum Outline
{
    Features,
    Topology,
    Geometries,
    Single,
}

/// <summary>
/// Looks ahead to tell what the next object is, whatever the order of its members and the names of foreign ones.
/// Its type decides. Without one, or where that is beyond a member too long to look past, its members do.
/// </summary>
internal sealed class JsonOutline(JsonStream json, ReadLimits limits)
{
    /// <summary>The usual size of the window on the text, so that looking ahead does not make it grow.</summary>
    private const int MostHeld = 1 << 20;

    /// <summary>An object at the top of a file. Null if nothing about it suggests a map.</summary>
    public Outline? OfRoot() => json.LookAhead(() => Find(RootOfType, RootOfMember));

    /// <summary>One of a topology's objects.</summary>
    public Outline? OfObject() => json.LookAhead(() => Find(ObjectOfType, ObjectOfMember));

    private static Outline? RootOfType(string type) =>
        type.ToUpperInvariant() switch
        {
            "FEATURECOLLECTION" => Outline.Features,
            "TOPOLOGY" => Outline.Topology,
            "FEATURE" => Outline.Single,
            _ => Enum.TryParse<GeometryType>(type, ignoreCase: true, out _) ? Outline.Single : null,
        };

    private static Outline? RootOfMember(string member, char opener) =>
        (member, opener) switch
        {
            ("features", '[' or 'n') => Outline.Features,
            ("objects", '{') or ("arcs", '[') => Outline.Topology,
            ("geometry" or "coordinates" or "geometries", _) => Outline.Single,
            _ => null,
        };

    private static Outline? ObjectOfType(string type) =>
        type.Equals("GeometryCollection", StringComparison.OrdinalIgnoreCase) ? Outline.Geometries : Outline.Single;

    private static Outline? ObjectOfMember(string member, char opener) =>
        (member, opener) switch
        {
            ("geometries", '[') => Outline.Geometries,
            ("arcs" or "coordinates", '[') => Outline.Single,
            _ => null,
        };

    private Outline? Find(Func<string, Outline?> ofType, Func<string, char, Outline?> ofMember)
    {
        Outline? declared = null;
        SortedSet<Outline> suggested = [];
        try
        {
            foreach (string member in json.Members())
            {
                if (member == "type" && json.Peek() == '"')
                {
                    string type = json.Read(static (ref value) => value.Text());
                    declared ??= ofType(type);
                }
                else if (ofMember(member, (char)json.Peek()) is { } outline)
                {
                    suggested.Add(outline);
                    if (outline == declared)
                        return declared;
                    if (!json.TryJump(Math.Min(MostHeld, limits.FeatureBytes.Most)))
                        return declared ?? outline;
                }
                else
                {
                    json.Skip();
                }

                if (declared is { } known && suggested.Contains(known))
                    return declared;
            }
        }
        catch (MapException) when (suggested.Count > 0)
        {
            // The first fault may be in a value that was jumped over. Reading the object will find it.
        }

        // A type that none of the members bears out must not cost the file its features.
        if (suggested.Contains(Outline.Features))
            return Outline.Features;
        return declared ?? (suggested.Count > 0 ? suggested.Min : null);
    }
}
