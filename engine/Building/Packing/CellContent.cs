using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Packing;

/// <summary>Consecutive vertices of a chain.</summary>
internal readonly record struct Stretch(int Chain, int First, int Last);

/// <summary>
/// What can show in a cell at the thresholds up to <paramref name="Coarsest"/>. Stretches begin and end at vertices that
/// stay at all of those, or at their chain's ends. However the vertices between two such are filtered, the line stays
/// in their convex hull: so the cell has every edge that can cross it, even one with no vertex in it.
/// </summary>
internal sealed record CellContent(ChunkKey Key, byte Coarsest, List<Stretch> Stretches, List<int> Points)
{
    public static CellContent OfWorld(RankedMap map) =>
        new(
            new ChunkKey(default),
            TagCode.Coarsest,
            [
                .. Enumerable
                    .Range(0, map.Chains.Count)
                    .Select(chain => new Stretch(chain, map.Chains.Starts[chain], map.Chains.Last(chain))),
            ],
            [.. Enumerable.Range(0, map.Points.Count)]
        );

    /// <summary>Deals the content to the cell's four quarters, for the thresholds up to <paramref name="coarsest"/>.</summary>
    public CellContent[] Quarters(RankedMap map, byte coarsest)
    {
        CellContent[] quarters =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(quarter => new CellContent(new ChunkKey(Key.Cell.Child(quarter)), coarsest, [], [])),
        ];
        Box[] boxes = Array.ConvertAll(quarters, quarter => quarter.Key.Box);
        Position[] at = map.Chains.Positions;
        foreach (Stretch stretch in Stretches)
        {
            var bounds = Box.Of(at.AsSpan(stretch.First..(stretch.Last + 1)));
            for (int quarter = 0; quarter < 4; quarter++)
            {
                if (boxes[quarter].Contains(bounds))
                    quarters[quarter].Stretches.Add(stretch);
                else if (boxes[quarter].Meets(bounds))
                    quarters[quarter].AddSpansMeeting(boxes[quarter], stretch, map);
            }
        }

        foreach (int point in Points)
        {
            for (int quarter = 0; quarter < 4; quarter++)
                if (boxes[quarter].Contains(map.Points.Tree.Positions[point]))
                    quarters[quarter].Points.Add(point);
        }

        return quarters;
    }

    private void AddSpansMeeting(in Box box, Stretch stretch, RankedMap map)
    {
        for (int first = stretch.First, last = first + 1; first < stretch.Last; first = last++)
        {
            while (last < stretch.Last && map.VertexTags[last] <= Coarsest)
                last++;
            ReadOnlySpan<Position> span = map.Chains.Positions.AsSpan(first..(last + 1));
            if (!box.Contains(span[0]) && !(box.Meets(Box.Of(span)) && new Strip(span).MayMeet(box)))
                continue;
            if (Stretches.Count > 0 && Stretches[^1].Last == first)
                Stretches[^1] = Stretches[^1] with { Last = last };
            else
                Stretches.Add(new Stretch(stretch.Chain, first, last));
        }
    }
}
