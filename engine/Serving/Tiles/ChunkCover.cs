using System.Runtime.InteropServices;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>Finds the features that cover a place in a chunk. It is how a tile with no edge gets filled.</summary>
internal static class ChunkCover
{
    /// <summary>How often each of the chunk's features winds around <paramref name="probe"/>.</summary>
    public static Dictionary<int, int> WindingsAt(Chunk chunk, Position probe, byte threshold)
    {
        Dictionary<int, int> windings = [];
        foreach ((int face, int turns) in FaceWindings(chunk, probe, threshold))
        {
            foreach (int feature in chunk.CoverAt(face, threshold))
                Add(windings, feature, turns);
        }

        return windings;
    }

    /// <summary>
    /// Walks from the chunk's anchor, whose face is known in the chunk's finest detail, to the probe. Then it allows for
    /// the borders that filtering moves across the probe.
    /// </summary>
    private static Dictionary<int, int> FaceWindings(Chunk chunk, Position probe, byte threshold)
    {
        Position[] at = chunk.Positions;
        Position anchor = chunk.Key.Box.Min;
        var turn = new Position(probe.X, anchor.Y);
        var alongX = Box.Of(anchor, turn);
        var alongY = Box.Of(turn, probe);

        Dictionary<int, int> windings = new() { [chunk.AnchorFace] = 1 };
        foreach (ref readonly Chunk.Piece piece in chunk.PiecesMeeting(alongX.With(alongY)))
        {
            if (!alongX.Meets(piece.Bounds) && !alongY.Meets(piece.Bounds))
                continue;

            int kept = piece.First;
            for (int from = piece.First; from < piece.Last; from++)
            {
                int to = from + 1;
                int onWalk = Ray.Crossing(at[from], at[to], anchor, probe);
                Cross(from, onWalk - Ray.Crossing(at[from], at[to], probe));
                if (chunk.Tags[to] <= threshold)
                    continue;
                Cross(kept, Ray.Crossing(at[kept], at[to], probe));
                kept = to;
            }
        }

        return windings;

        void Cross(int edge, int crossings)
        {
            if (crossings == 0)
                return;
            Chunk.Label label = chunk.Labels[chunk.Owners[edge]];
            Add(windings, label.Left, crossings);
            Add(windings, label.Right, -crossings);
        }
    }

    private static void Add(Dictionary<int, int> windings, int key, int turns) =>
        CollectionsMarshal.GetValueRefOrAddDefault(windings, key, out _) += turns;
}
