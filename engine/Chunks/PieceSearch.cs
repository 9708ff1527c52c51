using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Chunks;

/// <summary>Steps through the pieces that meet a box, in order. It skips a whole batch whose bounds do not.</summary>
/// <param name="pieces">The pieces.</param>
/// <param name="batches">What <see cref="BatchesOf"/> gave for them.</param>
/// <param name="area">The box.</param>
internal ref struct PieceSearch(Chunk.Piece[] pieces, Box[] batches, Box area)
{
    private const int BatchLength = 16;

    private int index = -1;

    public readonly ref readonly Chunk.Piece Current => ref pieces[index];

    /// <summary>The bounds of each batch of pieces.</summary>
    public static Box[] BatchesOf(Chunk.Piece[] pieces)
    {
        var batches = new Box[(pieces.Length + BatchLength - 1) / BatchLength];
        for (int batch = 0; batch < batches.Length; batch++)
        {
            Box bounds = Box.Empty;
            int end = Math.Min((batch + 1) * BatchLength, pieces.Length);
            for (int piece = batch * BatchLength; piece < end; piece++)
                bounds = bounds.With(pieces[piece].Bounds);
            batches[batch] = bounds;
        }

        return batches;
    }

    public readonly PieceSearch GetEnumerator() => this;

    public bool MoveNext()
    {
        for (index++; index < pieces.Length; index++)
        {
            if (index % BatchLength == 0 && !area.Meets(batches[index / BatchLength]))
                index += BatchLength - 1;
            else if (area.Meets(pieces[index].Bounds))
                return true;
        }

        return false;
    }
}
