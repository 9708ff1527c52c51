using System.Globalization;

namespace TopoTiles.Engine.Geodesy;

/// <summary>The numbers of coordinate systems. EPSG's end at 32767 and Esri's lie above, so a number needs no authority, and files often give the wrong one.</summary>
internal static class SystemCode
{
    public const int Wgs84 = 4326,
        WebMercator = 3857;

    private const int LastOfEpsg = 32767;

    /// <summary>
    /// Takes <c>4326</c>, <c>EPSG:4326</c>, <c>urn:ogc:def:crs:EPSG:6.6:4326</c>, an OGC URL, <c>CRS84</c> and the like.
    /// Of a compound such as <c>EPSG:27700+5701</c> it takes the horizontal part.
    /// </summary>
    public static int? Parse(string crs)
    {
        string[] words = crs.ToUpperInvariant()
            .Split([':', '/', ' ', '#', '=', '+', ',', '\r', '\n', '\t'], StringSplitOptions.RemoveEmptyEntries);
        if (words is [.., "CRS84" or "CRS84H"] or ["WGS84"] or ["WGS", "84"] or ["CRS", "84"])
            return Wgs84;
        if (words is [.., "CRS83"])
            return 4269;
        if (words is [.., "CRS27"])
            return 4267;

        int authority = Array.FindIndex(words, word => word is "EPSG" or "ESRI" or "EPSG.XML");
        if (authority < 0 && words.Length != 1)
            return null;
        foreach (string word in words.AsSpan(authority + 1))
        {
            // A zero, or a number with a point, is the registry's version.
            if (int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out int code) && code > 0)
                return code is 900913 or 3785 or 102100 or 102113 ? WebMercator : code;
        }

        return null;
    }

    /// <summary>The code of a system given in any form, if it has one.</summary>
    public static int? Of(string crs) => crs.Contains('[') ? WktSystem.Code(crs) : Parse(crs);

    public static string Authority(int code) => code > LastOfEpsg ? "ESRI" : "EPSG";

    /// <summary>What to go by when a file gives both a code and WKT: the code, if it is known. Null if it gives neither.</summary>
    public static string? Declared(string authority, long code, string wkt)
    {
        int? number = code > 0 ? Parse($"{authority}:{code}") : null;
        if (number is { } known && (known == Wgs84 || SystemTables.System(known) is not null))
            return $"{Authority(known)}:{known}";
        return wkt.Contains('[') ? wkt
            : code > 0 ? $"{authority}:{code}"
            : null;
    }
}
