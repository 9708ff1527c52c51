using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Spilling;

/// <summary>About the most bytes that the tile of each quarter of a cell can take, in full detail.</summary>
internal sealed class QuarterWeights
{
    private readonly Weights weights;
    private readonly Frame frame;
    private readonly Position middle;

    private QuarterWeights(SpilledCell cell, Weights weights)
    {
        this.weights = weights;
        frame = new Frame(cell.Id.Square);
        middle = cell.Id.Square.Centre;
    }

    /// <summary>
    /// Of the features that have a vertex of their own in the quarter. Only those are a reason to split: what merely
    /// passes through a quarter, or covers it, would do the same to all the cells inside.
    /// </summary>
    public long[] Own { get; } = new long[Quarters.Count];

    /// <summary>Of the other features that may reach it.</summary>
    public long[] Passing { get; } = new long[Quarters.Count];

    public static QuarterWeights Of(SpilledCell cell, Weights weights)
    {
        var sums = new QuarterWeights(cell, weights);
        foreach (SpilledBatch batch in cell.Batches)
        {
            if (cell.QuarterAround(batch.Bounds) is { } quarter)
                sums.Own[quarter] += batch.Load.TileBytes;
            else if (batch.Load.TileBytes > 0)
                batch.Block.Read(bytes => sums.Add(new CellBatch(bytes)));
        }

        return sums;
    }

    private void Add(CellBatch batch)
    {
        Span<int> vertices = stackalloc int[Quarters.Count];
        for (int feature = 0; feature < batch.FeatureCount; feature++)
        {
            vertices.Clear();
            bool mayPass = false;
            for (int piece = batch.FirstPieceOf(feature); piece < batch.EndPieceOf(feature); piece++)
                mayPass |= Count(batch.PieceAt(piece), batch.PositionsOf(piece), vertices);
            mayPass |= vertices.Count(0) < Quarters.Count - 1;

            int bytes = weights.BytesOfFeature(batch.AttributesOf(feature).Length);
            for (int quarter = 0; quarter < Quarters.Count; quarter++)
            {
                if (vertices[quarter] > 0)
                    Own[quarter] += bytes + ((long)Weights.BytesPerVertex * vertices[quarter]);
                else if (mayPass)
                    Passing[quarter] += bytes + (3 * Weights.BytesPerVertex);
            }
        }
    }

    /// <summary>Counts a piece's own vertices by quarter, and tells whether it goes on beyond the cell.</summary>
    private bool Count(in Piece piece, ReadOnlySpan<Position> positions, Span<int> vertices)
    {
        if (positions.IsEmpty)
            return true;

        bool isPath = piece.Kind != PartKind.Points;
        bool comesIn = isPath && frame.Touches(positions[0]);
        bool goesOut = isPath && frame.Touches(positions[^1]);
        int end = positions.Length - (goesOut ? 1 : 0);
        for (int i = comesIn ? 1 : 0; i < end; i++)
            vertices[Quarters.Of(positions[i], middle)]++;
        return comesIn || goesOut;
    }
}
