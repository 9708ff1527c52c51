using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Topology;

/// <summary>
/// All the layers of a map as one planar graph. Each arc knows its left and right face and the lines that run along it,
/// and each face knows the features that cover it: none, one or several.
/// </summary>
/// <param name="Graph">The arcs and nodes.</param>
/// <param name="Faces">The faces between the arcs that some ring runs along.</param>
/// <param name="CoverOf">Each face's features, as a number in <paramref name="Covers"/>.</param>
/// <param name="Covers">The distinct sets of features.</param>
/// <param name="Lines">Each arc's lines, in order of feature and then of step.</param>
/// <param name="Repaired">The number of features whose polygons were not valid.</param>
internal sealed record MapTopology(
    ArcSet Graph,
    Faces Faces,
    int[] CoverOf,
    IdSets Covers,
    Lists<LineUse> Lines,
    int Repaired
)
{
    /// <summary>The number of distinct vertices.</summary>
    public int VertexCount => Graph.Arcs.VertexCount - (2 * Graph.Count) + Graph.NodeCount;

    public int[] Cover(int face) => Covers[CoverOf[face]];

    /// <summary>For each node, the half-arcs that leave it with a line on them.</summary>
    public Lists<HalfArc> LinesLeaving() => Graph.Leaving(arc => !Lines[arc].IsEmpty);

    public Box[] BoundsOfFaces()
    {
        Box[] bounds = [.. Enumerable.Repeat(Box.Empty, Faces.Count)];
        for (int arc = 0; arc < Graph.Count; arc++)
        {
            int left = Faces.Left(HalfArc.Forward(arc));
            int right = Faces.Right(HalfArc.Forward(arc));
            if (left == Faces.None)
                continue;
            var box = Box.Of(Graph.Arcs[arc]);
            bounds[left] = bounds[left].With(box);
            bounds[right] = bounds[right].With(box);
        }

        return bounds;
    }

    /// <summary><paramref name="graph"/> is planar, and has a route for each of <paramref name="sources"/>.</summary>
    public static MapTopology Of(ArcSet graph, PathSource[] sources, Workers workers)
    {
        bool[] isBorder = new bool[graph.Count];
        List<(int, LineUse)> lines = [];
        int step = 0;
        for (int path = 0; path < sources.Length; path++)
        {
            PathSource source = sources[path];
            if (path > 0 && sources[path - 1].Feature != source.Feature)
                step = 0;
            foreach (HalfArc half in graph.Routes[path])
            {
                if (source.IsRing)
                    isBorder[half.Arc] = true;
                else
                    lines.Add((half.Arc, new LineUse(source.Feature, half.IsBackward, step++)));
            }
        }

        Faces faces = FaceTracer.Trace(graph, arc => isBorder[arc], workers);
        var covers = new IdSets();
        (int[] coverOf, int repaired) = CoverFinder.Find(graph, faces, sources, covers);
        return new MapTopology(graph, faces, coverOf, covers, Lists.Group(graph.Count, lines), repaired);
    }
}
