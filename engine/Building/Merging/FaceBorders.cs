using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Merging;

/// <summary>The half-arcs around each face, as a linked list that a merge appends to the survivor's.</summary>
internal sealed class FaceBorders
{
    // By face.
    private readonly HalfArc[] first;
    private readonly HalfArc[] last;

    // By half-arc.
    private readonly HalfArc[] next;

    public FaceBorders(Faces faces)
    {
        first = [.. Enumerable.Repeat(End, faces.Count)];
        last = new HalfArc[faces.Count];
        next = new HalfArc[faces.LeftOf.Length];
        for (int index = 0; index < next.Length; index++)
        {
            var half = new HalfArc(index);
            int face = faces.Left(half);
            if (face != Faces.None)
                Prepend(face, half);
        }
    }

    /// <summary>What follows the last half-arc of a list.</summary>
    public static HalfArc End => new(-1);

    public HalfArc First(int face) => first[face];

    public HalfArc After(HalfArc half) => next[half.Index];

    public void Append(int face, int survivor)
    {
        next[last[survivor].Index] = first[face];
        last[survivor] = last[face];
    }

    /// <summary>A list keeps both its ends, so that it is never empty.</summary>
    public bool CanDrop(int face, HalfArc half) => half != first[face] && half != last[face];

    /// <summary>A walk that is at the dropped half-arc can go on from it.</summary>
    public void DropAfter(HalfArc half) => next[half.Index] = After(After(half));

    private void Prepend(int face, HalfArc half)
    {
        if (first[face] == End)
            last[face] = half;
        next[half.Index] = first[face];
        first[face] = half;
    }
}
