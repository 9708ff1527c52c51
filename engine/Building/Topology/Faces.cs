using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Topology;

/// <summary>The regions into which the borders of a planar graph cut the plane.</summary>
/// <param name="LeftOf">For each half-arc, the face on its left, or <see cref="None"/> if its arc is no border.</param>
/// <param name="Areas">Each face's area, less its holes.</param>
/// <param name="Locator">Finds a position among the borders.</param>
internal sealed record Faces(int[] LeftOf, double[] Areas, BorderLocator Locator)
{
    public const int None = -1;

    /// <summary>The face around the whole map. Its area is infinite.</summary>
    public const int Outside = 0;

    public int Count => Areas.Length;

    public int Left(HalfArc half) => LeftOf[half.Index];

    public int Right(HalfArc half) => LeftOf[half.Twin.Index];

    /// <summary>The face that holds <paramref name="p"/>, or every face that it touches if it is on a border.</summary>
    public int[] At(Position p)
    {
        List<int> borders = Locator.BordersThrough(p);
        if (borders.Count == 0)
            return [Around(p)];

        return [.. borders.Select(HalfArc.Forward).SelectMany(half => new[] { Left(half), Right(half) })];
    }

    /// <summary>
    /// The one face that holds <paramref name="p"/>, when it is shifted as <see cref="Ray"/> shifts it.
    /// </summary>
    public int Around(Position p) => Locator.FirstBorderFrom(p) is { } facing ? Left(facing) : Outside;
}
