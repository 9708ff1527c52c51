namespace TopoTiles.Engine.Maps;

/// <summary>In degrees.</summary>
internal readonly record struct Bounds(double West, double South, double East, double North);
