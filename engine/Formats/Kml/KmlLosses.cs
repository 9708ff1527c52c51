using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Kml;

/// <summary>Counts what a KML file holds that a layer cannot, and words the warnings.</summary>
internal sealed class KmlLosses
{
    private const int MostNames = 100;

    private readonly HashSet<string> trackValues = [],
        repeatedNames = [];
    private int faults;

    public int GroundOverlays { get; set; }

    public int Photos { get; set; }

    public int Edits { get; set; }

    public int StrayGeometries { get; set; }

    public long FourthNumbers { get; set; }

    /// <summary>Where the network links lead.</summary>
    public HashSet<string> Links { get; } = [];

    public string? FirstFault { get; private set; }

    /// <summary>Notes a placemark whose coordinates cannot be read.</summary>
    public void AddFault(string fault)
    {
        faults++;
        FirstFault ??= fault;
    }

    /// <summary>Notes a value that a track has for each of its positions.</summary>
    public void AddTrackValue(string name)
    {
        if (trackValues.Count < MostNames)
            trackValues.Add(name);
    }

    /// <summary>Notes a name for which one placemark has different values.</summary>
    public void AddRepeatedName(string name)
    {
        if (repeatedNames.Count < MostNames)
            repeatedNames.Add(name);
    }

    public IEnumerable<string> Warnings(bool hasPlacemarks)
    {
        if (faults > 0)
            yield return $"The coordinates of {faults:N0} of the KML's placemarks cannot be read. {FirstFault}";
        if (FourthNumbers > 0)
            yield return $"A number after x, y and z was dropped from {FourthNumbers:N0} of the KML's positions.";
        if (GroundOverlays > 0)
            yield return $"The KML's image overlays were passed over: {GroundOverlays:N0} in all.";
        if (Photos > 0)
            yield return $"The KML's photo overlays were read as places, without their images: {Photos:N0} in all.";
        if (Edits > 0)
            yield return $"The KML's tours and updates were passed over: {Edits:N0} in all.";
        if (StrayGeometries > 0)
            yield return $"The KML's geometries in no placemark were passed over: {StrayGeometries:N0} in all.";
        if (trackValues.Count > 0)
        {
            yield return "A track keeps its first and last times, as begin and end. These values for each of its "
                + $"positions were dropped: {Excerpt.OfEach(trackValues)}.";
        }

        if (repeatedNames.Count > 0)
        {
            yield return $"Some placemarks have several values for {Excerpt.OfEach(repeatedNames)}. "
                + "All are kept, the later ones with a suffix such as _2.";
        }

        // A file that is only a list of its neighbours is how a KMZ holds several layers.
        string[] lost = [.. Links.Where(link => hasPlacemarks || link.Contains("://", StringComparison.Ordinal))];
        if (lost.Length > 0)
        {
            yield return $"The KML's network links were not followed: {Excerpt.OfEach(lost)}. "
                + "A file that it links to is read only if it is in the same KMZ.";
        }
    }
}
