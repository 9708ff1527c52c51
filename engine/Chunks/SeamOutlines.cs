using System.Runtime.InteropServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Chunks;

/// <summary>
/// Finds the outlines that are left along the frames of cells when those are put side by side. Each cell closes its
/// polygons along its frame, and where a feature lies on both sides of a seam, the two cancel. That is worked out from
/// the places where the cover changes, so it costs no more where polygons overlap deeply.
/// </summary>
internal sealed class SeamOutlines
{
    private readonly List<Side> sides = [];
    private readonly List<Change> changes = [];
    private readonly List<(int Feature, bool IsBackward)> difference = [];
    private int cell;

    /// <summary>Says that the edges to come are of another cell.</summary>
    public void StartCell() => cell++;

    /// <summary>Adds an edge of a cell's frame. All edges must be in the same coordinates.</summary>
    public void Add(Chunk chunk, int label, byte threshold, Position from, Position to)
    {
        bool isColumn = from.X == to.X;
        var line = new Line(isColumn, isColumn ? from.X : from.Y);
        double start = isColumn ? from.Y : from.X;
        double end = isColumn ? to.Y : to.X;
        AddSide(chunk.Labels[label].Left, Math.Sign(end - start));
        AddSide(chunk.Labels[label].Right, -Math.Sign(end - start));

        void AddSide(int face, int turns)
        {
            if (!chunk.CoverAt(face, threshold).IsEmpty)
                sides.Add(
                    new Side(line, turns, Math.Min(start, end), Math.Max(start, end), cell, chunk, face, threshold)
                );
        }
    }

    /// <summary>Returns what does not cancel, and forgets the edges.</summary>
    public List<Outline> Take()
    {
        sides.Sort(static (a, b) => (a.Line, a.Turns, a.Low).CompareTo((b.Line, b.Turns, b.Low)));
        for (int i = 0; i < sides.Count; i++)
        {
            Side side = sides[i];
            bool followsOne = i > 0 && sides[i - 1].LeadsInto(side);
            bool followsInChunk = followsOne && sides[i - 1].Chunk == side.Chunk;
            AddChanges(
                side,
                side.Low,
                followsInChunk ? sides[i - 1].Face : Chunk.NoFace,
                side.Face,
                isEnd: !followsOne
            );

            bool goesOn = i + 1 < sides.Count && side.LeadsInto(sides[i + 1]);
            if (!goesOn || sides[i + 1].Chunk != side.Chunk)
                AddChanges(side, side.High, side.Face, Chunk.NoFace, isEnd: !goesOn);
        }

        changes.Sort(static (a, b) => a.Place.CompareTo(b.Place));
        List<Outline> outlines = Uncancelled(CollectionsMarshal.AsSpan(changes));
        sides.Clear();
        changes.Clear();
        return outlines;
    }

    /// <summary>A feature's changes on one line add up to nothing, so the count needs no resetting between features.</summary>
    private static List<Outline> Uncancelled(ReadOnlySpan<Change> sorted)
    {
        List<Outline> outlines = [];
        int turns = 0;
        int turnsSinceLow = 0;
        bool isAtEnd = false;
        Position low = default;
        for (int i = 0; i < sorted.Length; i++)
        {
            Change change = sorted[i];
            turns += change.Turns;
            isAtEnd |= change.IsEnd;
            if (i + 1 < sorted.Length && sorted[i + 1].Place == change.Place)
                continue;

            // An outline runs on from chunk to chunk. At a cell's corner it has a vertex, as another may cross it there.
            if (turns == turnsSinceLow && !isAtEnd)
                continue;

            Position high = change.Line.At(change.At);
            if (turnsSinceLow > 0)
                outlines.Add(new Outline(change.Chunk, change.Feature, low, high));
            if (turnsSinceLow < 0)
                outlines.Add(new Outline(change.Chunk, change.Feature, high, low));
            low = high;
            turnsSinceLow = turns;
            isAtEnd = false;
        }

        return outlines;
    }

    private void AddChanges(in Side side, double at, int faceBefore, int faceAfter, bool isEnd)
    {
        side.Chunk.FindDifference(faceAfter, faceBefore, side.Threshold, difference);
        foreach ((int feature, bool ends) in difference)
        {
            int index = side.Chunk.Features[feature].Index;
            changes.Add(new Change(side.Line, index, at, ends ? -side.Turns : side.Turns, isEnd, side.Chunk, feature));
        }
    }

    /// <summary>A straight stretch of outline. It has a feature of the chunk on its left.</summary>
    internal readonly record struct Outline(Chunk Chunk, int Feature, Position From, Position To);

    private readonly record struct Line(bool IsColumn, double Coordinate) : IComparable<Line>
    {
        public Position At(double along) => IsColumn ? new(Coordinate, along) : new(along, Coordinate);

        public int CompareTo(Line other) => (IsColumn, Coordinate).CompareTo((other.IsColumn, other.Coordinate));
    }

    /// <summary>A face beside a stretch of a line. <c>Turns</c> is 1 if it is on the left of the way up the line, and -1 if not.</summary>
    private readonly record struct Side(
        Line Line,
        int Turns,
        double Low,
        double High,
        int Cell,
        Chunk Chunk,
        int Face,
        byte Threshold
    )
    {
        public bool LeadsInto(in Side next) =>
            Line == next.Line && Turns == next.Turns && High == next.Low && Cell == next.Cell;
    }

    /// <summary>A place on a line where a feature's outline begins or ends. <c>Index</c> is its place in the map.
    /// <c>IsEnd</c> tells that its cell has no cover further along the line.</summary>
    private readonly record struct Change(
        Line Line,
        int Index,
        double At,
        int Turns,
        bool IsEnd,
        Chunk Chunk,
        int Feature
    )
    {
        public (Line, int, double) Place => (Line, Index, At);
    }
}
