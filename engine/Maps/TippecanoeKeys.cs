namespace TopoTiles.Engine.Maps;

/// <summary>
/// The keys under which a GeoJSON feature's <c>tippecanoe</c> member waits among its attributes, from reading until
/// the layers are shaped. No tile has them.
/// </summary>
internal static class TippecanoeKeys
{
    public const string MinZoom = "\0tippecanoe minzoom";
    public const string MaxZoom = "\0tippecanoe maxzoom";
    public const string Layer = "\0tippecanoe layer";

    public static bool Has(string key) => key is MinZoom or MaxZoom or Layer;
}
