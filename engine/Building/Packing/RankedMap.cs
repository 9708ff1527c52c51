using TopoTiles.Engine.Building.Merging;
using TopoTiles.Engine.Building.Ranking;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Packing;

/// <summary>A map with a tag on everything that can leave it, in the one global order. Tags are <see cref="TagCode"/>s.</summary>
/// <param name="Features">The features.</param>
/// <param name="Topology">The arcs and faces.</param>
/// <param name="Merges">What the faces merge into.</param>
/// <param name="Chains">The chains' positions.</param>
/// <param name="ChainArcs">The half-arcs that each chain is made of.</param>
/// <param name="VertexTags">By vertex of <paramref name="Chains"/>.</param>
/// <param name="Points">The points that are drawn.</param>
/// <param name="LineTags">By feature.</param>
internal sealed record RankedMap(
    MapFeatures Features,
    MapTopology Topology,
    Merges Merges,
    Paths Chains,
    Lists<HalfArc> ChainArcs,
    byte[] VertexTags,
    PointSet Points,
    double[] LineTags
)
{
    public static byte[] Encode(Ranks ranks, Workers workers)
    {
        byte[] codes = new byte[ranks.Tags.Length];
        workers.ForBlocks(codes.Length, 1 << 16, (start, end) =>
        {
            for (int vertex = start; vertex < end; vertex++)
                codes[vertex] = TagCode.OfTag(ranks.Tags[vertex]);
        });

        return codes;
    }

    public byte PointTag(int point) => TagCode.OfTag(Points.TagOf(point));

    public byte LineTag(int feature) => TagCode.OfTag(LineTags[feature]);

    public byte FaceTag(int face) => TagCode.OfTag(Merges.Tags[face]);

    /// <summary>The face that <paramref name="face"/> is part of at a threshold.</summary>
    public int Resolve(int face, byte threshold)
    {
        while (FaceTag(face) <= threshold)
            face = Merges.Into[face];
        return face;
    }
}
