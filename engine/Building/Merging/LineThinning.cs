using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Merging;

/// <summary>
/// Tags line features for when tiles are over their budget: short ones go first, and dead ends before through-routes.
/// Features that carry on from each other nearly straight form a stroke, and leave together, so a street cut into
/// blocks stays whole.
/// </summary>
internal static class LineThinning
{
    private const double SharpestTurn = Math.PI / 4;
    private const double DeadEndShare = 1.0 / 16;
    private const int BusiestJunction = 8;

    // How far strokes of about one length are shuffled. In a regular grid of streets nothing else tells them apart.
    private const double ScatterPower = 3;

    /// <summary>
    /// By feature, and none below <paramref name="floor"/>. One with no line, or a static one, gets infinity.
    /// </summary>
    public static double[] Tag(MapTopology map, MapFeatures features, double floor)
    {
        Lists<HalfArc> leaving = map.LinesLeaving();
        var sameStroke = new DisjointSets(features.Count);
        for (int node = 0; node < leaving.Count; node++)
            JoinStraightest(map, leaving[node], sameStroke);

        var strokes = new Stroke[features.Count];
        for (int arc = 0; arc < map.Graph.Count; arc++)
        {
            foreach (LineUse line in map.Lines[arc])
                strokes[sameStroke.Find(line.Feature)].Add(arc, map.Graph, leaving);
        }

        double[] strokeTags = TagsOf(strokes);
        double[] tags = new double[features.Count];
        for (int feature = 0; feature < tags.Length; feature++)
        {
            double tag = Math.Max(floor, strokeTags[sameStroke.Find(feature)]);
            tags[feature] = features.IsStatic(feature) ? double.PositiveInfinity : tag;
        }

        return tags;
    }

    /// <summary>
    /// A stroke stays until it is about as far from its peers as the tolerance. Its blocks tell how far apart all
    /// strokes are, and the share of the network that outlasts it tells how much further that is by then. So no zoom is
    /// left blank.
    /// </summary>
    private static double[] TagsOf(Stroke[] strokes)
    {
        double[] tags = [.. Enumerable.Repeat(double.PositiveInfinity, strokes.Length)];
        IEnumerable<int> byImportance = Enumerable
            .Range(0, strokes.Length)
            .Where(index => strokes[index].Arcs > 0)
            .OrderByDescending(index => strokes[index].Importance);
        double allArcs = strokes.Sum(stroke => (double)stroke.Arcs);
        double outlastingArcs = 0;
        foreach (int index in byImportance)
        {
            Stroke stroke = strokes[index];
            outlastingArcs += stroke.Arcs;
            double blockLength = stroke.Length / stroke.Arcs;
            double spacing = blockLength / (outlastingArcs / allArcs);
            tags[index] = stroke.Weight * Math.Pow(spacing / 2, 2);
        }

        return tags;
    }

    private static void JoinStraightest(MapTopology map, Span<HalfArc> fan, DisjointSets sameStroke)
    {
        if (fan.Length > BusiestJunction)
            return;

        foreach (HalfArc half in fan)
        {
            if (Straightest(map.Graph, fan, half) is not { } onward)
                continue;
            if (Straightest(map.Graph, fan, onward) != half)
                continue;

            // Where a feature runs on through the node, one that merely ends there does not join it.
            int feature = FirstFeatureOn(map, half);
            int other = FirstFeatureOn(map, onward);
            if (CountOf(map, fan, feature) == 1 && CountOf(map, fan, other) == 1)
                sameStroke.Join(feature, other);
        }
    }

    private static int FirstFeatureOn(MapTopology map, HalfArc half) => map.Lines[half.Arc][0].Feature;

    private static int CountOf(MapTopology map, Span<HalfArc> fan, int feature)
    {
        int count = 0;
        foreach (HalfArc half in fan)
        {
            if (FirstFeatureOn(map, half) == feature)
                count++;
        }

        return count;
    }

    private static HalfArc? Straightest(ArcSet graph, Span<HalfArc> fan, HalfArc half)
    {
        HalfArc? best = null;
        double leastTurn = fan.Length == 2 ? Math.PI : SharpestTurn;
        double bearing = Bearing(graph, half);
        foreach (HalfArc other in fan)
        {
            double turn = Math.Abs(Math.PI - Math.Abs(bearing - Bearing(graph, other)));
            if (other != half && turn < leastTurn)
            {
                best = other;
                leastTurn = turn;
            }
        }

        return best;
    }

    private static double Bearing(ArcSet graph, HalfArc half)
    {
        Position from = graph.At(half, 0);
        Position to = graph.At(half, 1);
        return Math.Atan2(to.Y - from.Y, to.X - from.X);
    }

    private struct Stroke
    {
        private int junctions;
        private bool hasLooseEnd;
        private Position seed;

        public double Length { get; private set; }

        public int Arcs { get; private set; }

        public readonly double Weight => hasLooseEnd && junctions == 1 ? DeadEndShare : 1;

        public readonly double Importance => Weight * Length * Math.Pow(PointThinning.Scatter(seed), ScatterPower);

        public void Add(int arc, ArcSet graph, Lists<HalfArc> leaving)
        {
            Length += graph.Arcs.Distance(arc);
            Arcs++;
            seed = graph.Arcs[arc][0];

            var half = HalfArc.Forward(arc);
            AddEnd(degree: leaving[graph.From(half)].Length);
            AddEnd(degree: leaving[graph.To(half)].Length);
        }

        private void AddEnd(int degree)
        {
            if (degree == 1)
                hasLooseEnd = true;
            if (degree > 2)
                junctions++;
        }
    }
}
