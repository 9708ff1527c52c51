using TopoTiles.Engine.Building.Merging;
using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// Tells which arcs carry on from each other. Where merges leave a node with two arcs that carry the same lines, those
/// two are partners. From then on they have the same faces too, and so they end together.
/// </summary>
internal sealed class Partners
{
    private static readonly HalfArc None = new(-1);

    private readonly MapTopology map;
    private readonly double[] arcTags;
    private readonly double[] lineTags;

    // For each half-arc, its partner that leaves the same node.
    private readonly HalfArc[] partners;

    /// <param name="map">The arcs.</param>
    /// <param name="arcTags">The threshold at which each arc goes.</param>
    /// <param name="lineTags">The same for each feature's lines.</param>
    public Partners(MapTopology map, double[] arcTags, double[] lineTags)
    {
        this.map = map;
        this.arcTags = arcTags;
        this.lineTags = lineTags;
        partners = new HalfArc[2 * arcTags.Length];
        Array.Fill(partners, None);
        foreach ((HalfArc first, HalfArc second, double freed) in LastTwoAtNodes())
        {
            bool endTogether = TagOf(second) > freed && TagOf(first) == TagOf(second);
            if (endTogether && Continues(first.Twin, second, freed))
            {
                partners[first.Index] = second;
                partners[second.Index] = first;
            }
        }
    }

    /// <summary>The half-arc that carries on from the end of <paramref name="half"/>, if any does.</summary>
    public HalfArc? After(HalfArc half) => partners[half.Twin.Index] == None ? null : partners[half.Twin.Index];

    private double TagOf(HalfArc half) => half == None ? Merges.Absent : arcTags[half.Arc];

    private LastTwo[] LastTwoAtNodes()
    {
        var nodes = new LastTwo[map.Graph.NodeCount];
        Array.Fill(nodes, new LastTwo(None, None, Merges.Absent));
        for (int index = 0; index < partners.Length; index++)
        {
            var half = new HalfArc(index);
            ref LastTwo node = ref nodes[map.Graph.From(half)];
            if (TagOf(half) > TagOf(node.First))
                node = new LastTwo(half, node.First, TagOf(node.Second));
            else if (TagOf(half) > TagOf(node.Second))
                node = new LastTwo(node.First, half, TagOf(node.Second));
            else
                node = node with { Freed = Math.Max(node.Freed, TagOf(half)) };
        }

        return nodes;
    }

    private bool Continues(HalfArc arriving, HalfArc leaving, double freed)
    {
        if (map.Frame?.IsCorner(map.Graph.At(leaving, 0)) == true)
            return false;
        if ((map.Faces.Left(arriving) == Faces.None) != (map.Faces.Left(leaving) == Faces.None))
            return false;

        ReadOnlySpan<LineUse> before = map.Lines[arriving.Arc];
        ReadOnlySpan<LineUse> after = map.Lines[leaving.Arc];
        while (true)
        {
            before = FromFirstAbove(before, freed);
            after = FromFirstAbove(after, freed);
            if (before.IsEmpty || after.IsEmpty)
                return before.IsEmpty && after.IsEmpty;
            if (!RunsThrough(before[0].Reversed(arriving.IsBackward), after[0].Reversed(leaving.IsBackward)))
                return false;
            before = before[1..];
            after = after[1..];
        }
    }

    /// <summary>A closed line does not run through the node where it starts, so it keeps that start.</summary>
    private static bool RunsThrough(LineUse before, LineUse after) =>
        before.Feature == after.Feature
        && before.IsBackward == after.IsBackward
        && (before.IsBackward ? after.Step <= before.Step : before.Step <= after.Step);

    private ReadOnlySpan<LineUse> FromFirstAbove(ReadOnlySpan<LineUse> lines, double threshold)
    {
        while (!lines.IsEmpty && lineTags[lines[0].Feature] <= threshold)
            lines = lines[1..];
        return lines;
    }

    /// <summary>The two half-arcs that stay longest at a node, and the threshold at which all its others are gone.</summary>
    private readonly record struct LastTwo(HalfArc First, HalfArc Second, double Freed);
}
