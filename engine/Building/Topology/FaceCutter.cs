using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Topology;

/// <summary>How to cut a face.</summary>
/// <param name="Face">The face.</param>
/// <param name="Paths">Inside it. They meet each other and the graph only at shared vertices, or on the frame.</param>
/// <param name="Margins">The edges of the face that have a margin on their left. See <see cref="Pieces"/>.</param>
internal sealed record FaceCuts(int Face, Paths Paths, (Position From, Position To)[] Margins);

/// <summary>Adds cuts to a topology. No arc moves, only the frame gains vertices, and every place keeps its cover.</summary>
internal static class FaceCutter
{
    public static MapTopology Cut(MapTopology map, IReadOnlyList<FaceCuts> cuts, Workers workers)
    {
        // The routes of this graph are the old arcs, and then the cuts.
        ArcSet graph = ArcBuilder.Build(ArcsAndCuts(map, cuts), isRing: _ => false, workers);
        int[] oldLeftOf = OldFacesBeside(graph, map, cuts);
        Faces faces = FaceTracer.Trace(graph, arc => oldLeftOf[HalfArc.Forward(arc).Index] != Faces.None, workers);

        int[] wholeOf = new int[faces.Count];
        for (int half = 0; half < oldLeftOf.Length; half++)
        {
            if (oldLeftOf[half] != Faces.None)
                wholeOf[faces.LeftOf[half]] = oldLeftOf[half];
        }

        var frameRoute = new Lists<HalfArc>(map.FrameRoute, [0, map.FrameRoute.Length]);
        return map with
        {
            Graph = graph with { Routes = Noder.Reroute(map.Graph.Routes, graph.Routes) },
            Faces = faces,
            CoverOf = Array.ConvertAll(wholeOf, whole => map.CoverOf[whole]),
            Lines = LinesAlong(graph, map),
            FrameRoute = Noder.Reroute(frameRoute, graph.Routes).Items,
            Pieces = new Pieces(wholeOf, map.Faces.Count, MarginsOf(graph, faces, cuts)),
        };
    }

    private static Paths ArcsAndCuts(MapTopology map, IReadOnlyList<FaceCuts> cuts)
    {
        var seams = new Seams();
        foreach (Paths paths in cuts.Select(ofFace => ofFace.Paths))
            seams.Add(map.Frame?.Square ?? Box.Empty, paths.Positions.AsSpan(0, paths.VertexCount));
        seams.Sort();

        var all = new PathsBuilder(map.Graph.Arcs.VertexCount + cuts.Sum(ofFace => ofFace.Paths.VertexCount));
        for (int arc = 0; arc < map.Graph.Count; arc++)
            seams.Split(map.Graph.Arcs[arc], all);
        foreach (Paths paths in cuts.Select(ofFace => ofFace.Paths))
        {
            for (int cut = 0; cut < paths.Count; cut++)
            {
                all.Add(paths[cut]);
                all.EndPath();
            }
        }

        return all.Build();
    }

    /// <summary>Cuts end at both ends of a margin's edge, so that edge is an arc.</summary>
    private static Dictionary<int, HalfArc> MarginsOf(ArcSet graph, Faces faces, IReadOnlyList<FaceCuts> cuts)
    {
        HashSet<(Position, Position)> edges = [.. cuts.SelectMany(ofFace => ofFace.Margins)];
        Dictionary<int, HalfArc> margins = [];
        for (int index = 0; index < faces.LeftOf.Length; index++)
        {
            var half = new HalfArc(index);
            if (edges.Contains((graph.At(half, 0), graph.At(half, 1))))
                margins[faces.Left(half)] = half;
        }

        return margins;
    }

    /// <summary>For each new half-arc, the old face on its left.</summary>
    private static int[] OldFacesBeside(ArcSet graph, MapTopology map, IReadOnlyList<FaceCuts> cuts)
    {
        int[] leftOf = new int[2 * graph.Count];
        int route = 0;
        for (int arc = 0; arc < map.Graph.Count; arc++)
            NoteNextRoute(map.Faces.Left(HalfArc.Forward(arc)), map.Faces.Right(HalfArc.Forward(arc)));
        foreach ((int face, Paths paths, _) in cuts)
        {
            for (int cut = 0; cut < paths.Count; cut++)
                NoteNextRoute(face, face);
        }

        return leftOf;

        void NoteNextRoute(int left, int right)
        {
            foreach (HalfArc half in graph.Routes[route])
            {
                leftOf[half.Index] = left;
                leftOf[half.Twin.Index] = right;
            }

            route++;
        }
    }

    private static Lists<LineUse> LinesAlong(ArcSet graph, MapTopology map)
    {
        List<(int Arc, LineUse Line)> lines = new(map.Lines.Items.Length);
        for (int arc = 0; arc < map.Graph.Count; arc++)
        {
            foreach (HalfArc half in graph.Routes[arc])
            {
                foreach (LineUse line in map.Lines[arc])
                    lines.Add((half.Arc, line.Reversed(half.IsBackward)));
            }
        }

        return Lists.Group(graph.Count, lines);
    }
}
