using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Cells;

/// <summary>Has the cells of one zoom agree on when each line that they share leaves, so that none ends at a tile's edge.</summary>
internal static class CutStrokes
{
    /// <summary>The pieces of a stroke share the feature that crosses the seam. All stay as long as any would.</summary>
    public static Survivors[] Agree(IReadOnlyList<Survivors> cells)
    {
        CutStroke[] pieces = [.. cells.SelectMany(cell => cell.CutStrokes)];
        var sameStroke = new DisjointSets(pieces.Length);
        Dictionary<int, int> firstPieceOf = [];
        for (int piece = 0; piece < pieces.Length; piece++)
        {
            foreach (int feature in pieces[piece].Features)
            {
                if (!firstPieceOf.TryAdd(feature, piece))
                    sameStroke.Join(piece, firstPieceOf[feature]);
            }
        }

        byte[] tags = new byte[pieces.Length];
        for (int piece = 0; piece < pieces.Length; piece++)
        {
            int stroke = sameStroke.Find(piece);
            tags[stroke] = Math.Max(tags[stroke], pieces[piece].Tag);
        }

        return [.. cells.Select(cell => cell with { CutStrokes = [.. cell.CutStrokes.Select(Agreed)] })];

        CutStroke Agreed(CutStroke piece) =>
            piece with
            {
                Tag = tags[sameStroke.Find(firstPieceOf[piece.Features[0]])],
            };
    }
}
