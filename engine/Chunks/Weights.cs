namespace TopoTiles.Engine.Chunks;

/// <summary>About the most that things take in a gzipped tile. Real maps take half of this or less.</summary>
/// <param name="Budget">The most bytes of a gzipped tile.</param>
internal readonly record struct Weights(int Budget)
{
    public const int BytesPerVertex = 3;

    /// <summary>Scattered vertices take more, and so do those that rounding adds. This many times the weights is safe.</summary>
    public const double Doubt = 4.0 / 3;

    private const int BytesPerFeature = 8;

    /// <summary>
    /// Attributes of more bytes than this weigh nothing: their feature may cost a tile its budget, but never its neighbours.
    /// </summary>
    public int LongestAttributes => Budget / 2;

    public int BytesOfFeature(int attributeBytes) =>
        BytesPerFeature + (attributeBytes <= LongestAttributes ? attributeBytes : 0);
}
