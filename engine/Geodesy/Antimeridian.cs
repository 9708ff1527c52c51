using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Geodesy;

/// <summary>Cuts unrolled paths into pieces that lie between longitudes -180 and 180.</summary>
internal static class Antimeridian
{
    /// <summary>The pieces are in the line's order and direction.</summary>
    public static List<Position[]> CutLine(UnrolledPath line)
    {
        IReadOnlyList<UnrolledVertex> vertices = line.Vertices;
        int copy = vertices.FirstOrDefault(vertex => !vertex.IsOnAntimeridian, vertices[0]).Turns;
        List<Position[]> pieces = [];
        List<Position> piece = [];
        for (int i = 1; i < vertices.Count; i++)
        {
            UnrolledVertex from = vertices[i - 1],
                to = vertices[i];
            bool staysOnCopy =
                Math.Abs(from.From(copy).X) <= Globe.HalfTurn && Math.Abs(to.From(copy).X) <= Globe.HalfTurn;
            if (!staysOnCopy)
            {
                if (piece.Count > 0)
                    pieces.Add([.. piece]);
                piece.Clear();
                copy = CopyOf(from, to);
            }

            if (piece.Count == 0)
                piece.Add(from.From(copy));
            piece.Add(to.From(copy));
        }

        if (piece.Count > 0)
            pieces.Add([.. piece]);
        return pieces;
    }

    /// <summary>
    /// The pieces are rings, which together wind around each place as the whole did. Those of a valid ring are valid.
    /// The ring must end on the copy of the map where it began.
    /// </summary>
    public static List<Position[]> CutRing(UnrolledPath ring)
    {
        IReadOnlyList<UnrolledVertex> vertices = ring.Vertices;
        if (vertices.Count == 0)
            return [];
        if (!vertices.Any(vertex => vertex.IsOnAntimeridian))
            return
            [
                [.. vertices.Select(vertex => vertex.At)],
            ];

        List<Position[]> stretches = StretchesOf(vertices);
        int[] following = Link(stretches);
        bool[] isUsed = new bool[stretches.Count];
        List<Position[]> pieces = [];
        for (int first = 0; first < stretches.Count; first++)
        {
            List<Position> piece = [];
            for (int stretch = first; !isUsed[stretch]; stretch = following[stretch])
            {
                isUsed[stretch] = true;
                piece.AddRange(stretches[stretch]);
            }

            if (piece.Count > 0)
                pieces.Add([.. piece]);
        }

        return pieces;
    }

    private static int CopyOf(UnrolledVertex from, UnrolledVertex to) => Math.Min(from.Turns, to.Turns);

    /// <summary>
    /// The ring from each meeting with a side of the map to the next, without the edges along those sides.
    /// </summary>
    private static List<Position[]> StretchesOf(IReadOnlyList<UnrolledVertex> ring)
    {
        int edges = ring.Count - 1;
        int start = ring.TakeWhile(vertex => !vertex.IsOnAntimeridian).Count();
        List<Position[]> stretches = [];
        List<Position> stretch = [];
        for (int step = 0; step < edges; step++)
        {
            int edge = (start + step) % edges;
            UnrolledVertex from = ring[edge],
                to = ring[edge + 1];
            if (from.IsOnAntimeridian && to.IsOnAntimeridian && from.Turns == to.Turns)
                continue;

            int copy = CopyOf(from, to);
            stretch.Add(from.From(copy));
            if (!to.IsOnAntimeridian)
                continue;

            stretches.Add([.. stretch, to.From(copy)]);
            stretch.Clear();
        }

        return stretches;
    }

    /// <summary>
    /// The stretch that follows each. As many begin on a side of the map as end there, and any pairing gives the same
    /// windings. Pairing them in order of latitude also keeps the links along that side from overlapping.
    /// </summary>
    private static int[] Link(List<Position[]> stretches)
    {
        int[] following = new int[stretches.Count];
        foreach ((int ending, int beginning) in InOrderOf(^1).Zip(InOrderOf(0)))
            following[ending] = beginning;
        return following;

        IEnumerable<int> InOrderOf(Index end) =>
            Enumerable.Range(0, stretches.Count).OrderBy(i => stretches[i][end].X).ThenBy(i => stretches[i][end].Y);
    }
}
