using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Spilling;

/// <summary>
/// Spills a batch in slices of bounded size, so that no later stage holds a huge feature whole. A feature goes on from
/// one slice into the next, and a long path becomes pieces that share their ends.
/// </summary>
internal sealed class BatchSlicer(Spill spill, Weights weights)
{
    public const int PositionsPerSlice = 1 << 17;

    private readonly CellBatchWriter writer = new();
    private readonly List<SpilledBatch> slices = [];
    private bool goesOn;

    public List<SpilledBatch> Slice(CellBatch batch)
    {
        for (int feature = 0; feature < batch.FeatureCount; feature++)
        {
            for (int piece = batch.FirstPieceOf(feature); piece < batch.EndPieceOf(feature); piece++)
                Add(batch, feature, piece);
            writer.EndFeature(batch.FactsOf(feature), batch.AttributesOf(feature));
        }

        foreach (Position point in batch.Control)
            writer.AddControl(point);
        EndSlice();
        return slices;
    }

    private void Add(CellBatch batch, int feature, int index)
    {
        Piece piece = batch.PieceAt(index);
        ReadOnlySpan<Position> positions = batch.PositionsOf(index);
        int overlap = piece.Kind == PartKind.Points ? 0 : 1;
        double stepsPerPosition = (piece.LastStep - piece.FirstStep) / positions.Length;
        for (int start = 0; start == 0 || start + overlap < positions.Length; start += PositionsPerSlice)
        {
            if (writer.PositionCount >= PositionsPerSlice)
            {
                writer.EndFeature(batch.FactsOf(feature), batch.AttributesOf(feature));
                EndSlice();
                goesOn = start > 0 || index > batch.FirstPieceOf(feature);
            }

            int length = Math.Min(PositionsPerSlice, positions.Length - start);
            double firstStep = piece.FirstStep + (start * stepsPerPosition);
            writer.Add(positions[start..Math.Min(start + length + overlap, positions.Length)]);
            writer.EndPiece(piece with { FirstStep = firstStep, LastStep = firstStep + (length * stepsPerPosition) });
        }
    }

    private void EndSlice()
    {
        if (writer.Flush(spill, weights) is { } slice)
            slices.Add(goesOn ? slice.GoingOn() : slice);
    }
}
