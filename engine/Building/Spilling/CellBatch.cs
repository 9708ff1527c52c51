using System.Runtime.InteropServices;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Spilling;

/// <summary>What is true of a feature in every cell that it reaches.</summary>
/// <param name="Id">Its id in the tiles.</param>
/// <param name="Index">Its place in the whole map.</param>
/// <param name="Layer">Its layer, among those that are drawn.</param>
/// <param name="Area">The area of all its polygons.</param>
/// <param name="Zooms">Those that show it.</param>
internal readonly record struct FeatureFacts(ulong Id, int Index, int Layer, float Area, ZoomRange Zooms)
{
    public MapFeature ToFeature(ReadOnlyMemory<byte> attributes) => new(Layer, Id, attributes) { Zooms = Zooms };
}

/// <summary>What a run of positions in a cell is a piece of.</summary>
/// <param name="Kind">Points, a line, a shell or a hole.</param>
/// <param name="Ring">The place of its part in the feature. A ring's pieces follow each other.</param>
/// <param name="Polygon">The same of its shell.</param>
internal readonly record struct Piece(PartKind Kind, int Ring = 0, int Polygon = 0)
{
    /// <summary>
    /// For a piece with no positions: how often the rest of its ring, outside the cell, winds around the cell's probe.
    /// It is how a cell knows what covers it, even when no edge enters it.
    /// </summary>
    public int Turns { get; init; }

    /// <summary>How far along its feature a piece of line begins.</summary>
    public double FirstStep { get; init; }

    public double LastStep { get; init; }

    public bool IsRing => Kind is PartKind.Shell or PartKind.Hole;
}

/// <summary>
/// Some consecutive features, as far as they lie in one cell, on the grid. Points are rounded, and paths are not yet.
/// </summary>
internal readonly ref struct CellBatch
{
    private readonly ReadOnlySpan<FeatureEntry> features;
    private readonly ReadOnlySpan<PieceEntry> pieces;
    private readonly ReadOnlySpan<Position> positions;

    public CellBatch(
        ReadOnlySpan<FeatureEntry> features,
        ReadOnlySpan<PieceEntry> pieces,
        ReadOnlySpan<Position> positions
    )
    {
        this.features = features;
        this.pieces = pieces;
        this.positions = positions;
    }

    /// <summary>A view of what <see cref="WriteTo"/> wrote.</summary>
    public CellBatch(ReadOnlySpan<byte> bytes)
    {
        features = Take<FeatureEntry>(ref bytes);
        pieces = Take<PieceEntry>(ref bytes);
        positions = Take<Position>(ref bytes);
        Control = Take<Position>(ref bytes);
        Ghosts = Take<Position>(ref bytes);
        Attributes = Take<byte>(ref bytes);
    }

    public int FeatureCount => features.Length;

    /// <summary>The control points.</summary>
    public ReadOnlySpan<Position> Control { get; init; }

    /// <summary>Points on the cell's border that a neighbour draws. Here they act as control points.</summary>
    public ReadOnlySpan<Position> Ghosts { get; init; }

    /// <summary>Those of all the features, one after another.</summary>
    public ReadOnlySpan<byte> Attributes { get; init; }

    public FeatureFacts FactsOf(int feature) => features[feature].Facts;

    public ReadOnlySpan<byte> AttributesOf(int feature) =>
        Attributes[(feature == 0 ? 0 : features[feature - 1].AttributesEnd)..features[feature].AttributesEnd];

    public int FirstPieceOf(int feature) => feature == 0 ? 0 : features[feature - 1].PiecesEnd;

    public int EndPieceOf(int feature) => features[feature].PiecesEnd;

    public Piece PieceAt(int piece) => pieces[piece].Piece;

    public ReadOnlySpan<Position> PositionsOf(int piece) =>
        positions[(piece == 0 ? 0 : pieces[piece - 1].PositionsEnd)..pieces[piece].PositionsEnd];

    public Box Bounds() => Box.Of(positions).With(Box.Of(Control)).With(Box.Of(Ghosts));

    public void WriteTo(ByteWriter bytes)
    {
        Put(features, bytes);
        Put(pieces, bytes);
        Put(positions, bytes);
        Put(Control, bytes);
        Put(Ghosts, bytes);
        Put(Attributes, bytes);
    }

    private static void Put<T>(ReadOnlySpan<T> column, ByteWriter bytes)
        where T : unmanaged
    {
        ReadOnlySpan<byte> content = MemoryMarshal.AsBytes(column);
        long length = content.Length;
        bytes.Raw(MemoryMarshal.AsBytes(new ReadOnlySpan<long>(in length)));
        bytes.Raw(content);
    }

    /// <summary>Takes a column off the front: its length in bytes, and its items.</summary>
    private static ReadOnlySpan<T> Take<T>(scoped ref ReadOnlySpan<byte> bytes)
        where T : unmanaged
    {
        int length = (int)MemoryMarshal.Read<long>(bytes);
        ReadOnlySpan<byte> column = bytes.Slice(sizeof(long), length);
        bytes = bytes[(sizeof(long) + length)..];
        return MemoryMarshal.Cast<byte, T>(column);
    }

    /// <summary>Its pieces and its attributes begin where those of the one before it end.</summary>
    internal readonly record struct FeatureEntry(FeatureFacts Facts, int PiecesEnd, int AttributesEnd);

    /// <summary>Its positions begin where those of the one before it end.</summary>
    internal readonly record struct PieceEntry(Piece Piece, int PositionsEnd);
}
