using System.Runtime.InteropServices;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Spilling;

/// <summary>A <see cref="CellBatch"/> in the spill.</summary>
/// <param name="Block">Its bytes.</param>
/// <param name="Bounds">Of all its positions, or everything if a ring winds around the cell from outside.</param>
/// <param name="Load">What it holds.</param>
internal sealed record SpilledBatch(Spill.Block Block, Box Bounds, Load Load)
{
    /// <summary>For a batch whose first feature goes on from the one before, and was counted there.</summary>
    public SpilledBatch GoingOn() => this with { Load = Load with { Features = Load.Features - 1 } };
}

/// <summary>
/// Collects a <see cref="CellBatch"/>: positions, <see cref="EndPiece"/>, <see cref="EndFeature"/>. Its buffers are used
/// again after each <see cref="Flush"/>.
/// </summary>
internal sealed class CellBatchWriter
{
    private readonly List<CellBatch.FeatureEntry> features = [];
    private readonly List<CellBatch.PieceEntry> pieces = [];
    private readonly List<Position> positions = [];
    private readonly List<Position> control = [];
    private readonly HashSet<Position> ghosts = [];
    private readonly ByteWriter attributes = new();
    private bool hasTurns;

    /// <summary>The positions since the last piece ended.</summary>
    public ReadOnlySpan<Position> OpenPiece =>
        CollectionsMarshal.AsSpan(positions)[(pieces.Count == 0 ? 0 : pieces[^1].PositionsEnd)..];

    public int PositionCount => positions.Count;

    public void Add(Position position) => positions.Add(position);

    public void Add(ReadOnlySpan<Position> run) => positions.AddRange(run);

    public void AddControl(Position point) => control.Add(point);

    public void AddGhost(Position point) => ghosts.Add(point);

    /// <summary>A piece with neither positions nor turns is left out.</summary>
    public void EndPiece(in Piece piece)
    {
        if (OpenPiece.IsEmpty && piece.Turns == 0)
            return;
        hasTurns |= piece.Turns != 0;
        pieces.Add(new CellBatch.PieceEntry(piece, positions.Count));
    }

    /// <summary>A feature with no piece is left out.</summary>
    public void EndFeature(in FeatureFacts facts, ReadOnlySpan<byte> packedAttributes)
    {
        if (pieces.Count == (features.Count == 0 ? 0 : features[^1].PiecesEnd))
            return;
        attributes.Raw(packedAttributes);
        features.Add(new CellBatch.FeatureEntry(facts, pieces.Count, attributes.Length));
    }

    /// <summary>Spills what was collected. It returns null if that was nothing.</summary>
    public SpilledBatch? Flush(Spill spill, Weights weights)
    {
        if (features.Count + control.Count + ghosts.Count == 0)
            return null;

        var batch = AsBatch();
        var bytes = ByteWriter.Rent();
        batch.WriteTo(bytes);
        Spill.Block block = spill.Write(bytes.Written);
        bytes.Return();

        var spilled = new SpilledBatch(block, hasTurns ? Box.Everything : batch.Bounds(), LoadOf(batch, weights));
        Clear();
        return spilled;
    }

    /// <summary>As <see cref="Flush"/>, for a batch that may be of any size.</summary>
    public List<SpilledBatch> FlushInSlices(Spill spill, Weights weights)
    {
        if (positions.Count <= BatchSlicer.PositionsPerSlice)
            return Flush(spill, weights) is { } whole ? [whole] : [];

        List<SpilledBatch> slices = new BatchSlicer(spill, weights).Slice(AsBatch());
        Clear();
        return slices;
    }

    private CellBatch AsBatch() =>
        new(
            CollectionsMarshal.AsSpan(features),
            CollectionsMarshal.AsSpan(pieces),
            CollectionsMarshal.AsSpan(positions)
        )
        {
            Control = CollectionsMarshal.AsSpan(control),
            Ghosts = ghosts.ToArray(),
            Attributes = attributes.Written,
        };

    private Load LoadOf(CellBatch batch, Weights weights)
    {
        long tileBytes = (long)Weights.BytesPerVertex * positions.Count;
        for (int feature = 0; feature < features.Count; feature++)
            tileBytes += weights.BytesOfFeature(batch.AttributesOf(feature).Length);
        return new Load(features.Count, positions.Count, control.Count, tileBytes);
    }

    private void Clear()
    {
        features.Clear();
        pieces.Clear();
        positions.Clear();
        control.Clear();
        ghosts.Clear();
        attributes.Clear();
        hasTurns = false;
    }
}
