using System.Runtime.InteropServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// Makes one set of edges of the frames that lie on each other. A seam stops at every vertex that any open cell has on
/// it, so a finer state has every stop of a coarser one. Each edge has the labels of the cells on both of its sides.
/// </summary>
internal sealed class SeamEdges(Labeller labeller)
{
    private readonly Dictionary<SeamLine, Seam> seams = [];

    /// <summary>Notes a position of a cell, if it is on the cell's frame.</summary>
    public void AddStop(in Box square, Position p)
    {
        if (p.X == square.MinX || p.X == square.MaxX)
            SeamOn(new SeamLine(IsColumn: true, p.X)).Stops.Add(p.Y);
        if (p.Y == square.MinY || p.Y == square.MaxY)
            SeamOn(new SeamLine(IsColumn: false, p.Y)).Stops.Add(p.X);
    }

    public void AddEnds(SeamSpan span)
    {
        List<double> stops = SeamOn(span.Line).Stops;
        stops.Add(span.Low);
        stops.Add(span.High);
    }

    /// <summary>Notes an edge of a cell's frame. Its ends must be made stops too.</summary>
    public void AddFrameEdge(Position from, Position to, EdgeLabel label)
    {
        var span = SeamSpan.Between(from, to);
        SeamOn(span.Line).FrameEdges.Add((span, from == span.Start ? label : labeller.Reversed(label)));
    }

    /// <summary>Call it after all has been added, and before anything is asked.</summary>
    public void Merge()
    {
        foreach (Seam seam in seams.Values)
            seam.Merge(labeller);
    }

    /// <summary>Whether any cell has an edge of its frame in a span.</summary>
    public bool HasFrameIn(SeamSpan span)
    {
        Seam seam = seams[span.Line];
        return Array.Exists(seam.Labels[seam.IndexOf(span.Low)..seam.IndexOf(span.High)], label => label is not null);
    }

    /// <summary>The edges from one stop to another, each as its end and its label.</summary>
    public IEnumerable<(Position End, EdgeLabel Label)> Walk(Position from, Position to)
    {
        SeamLine line = SeamSpan.Between(from, to).Line;
        Seam seam = seams[line];
        int first = seam.IndexOf(line.Along(from));
        int last = seam.IndexOf(line.Along(to));
        for (int stop = first + 1; stop <= last; stop++)
            yield return (line.At(seam.Stops[stop]), seam.Labels[stop - 1] ?? default);
        for (int stop = first - 1; stop >= last; stop--)
            yield return (line.At(seam.Stops[stop]), labeller.Reversed(seam.Labels[stop] ?? default));
    }

    private Seam SeamOn(SeamLine line) => CollectionsMarshal.GetValueRefOrAddDefault(seams, line, out _) ??= new Seam();

    /// <summary>
    /// All that is on one column or row. Its labels are for edges that run towards greater coordinates.
    /// </summary>
    private sealed class Seam
    {
        public List<double> Stops { get; private set; } = [];

        public List<(SeamSpan Span, EdgeLabel Label)> FrameEdges { get; } = [];

        /// <summary>From each stop to the next, or null where no cell has an edge.</summary>
        public EdgeLabel?[] Labels { get; private set; } = [];

        public int IndexOf(double stop) => Stops.BinarySearch(stop);

        public void Merge(Labeller labeller)
        {
            Stops = [.. Stops.Distinct().Order()];
            Labels = new EdgeLabel?[Stops.Count];
            foreach ((SeamSpan span, EdgeLabel label) in FrameEdges)
            {
                for (int stop = IndexOf(span.Low); Stops[stop] < span.High; stop++)
                    Labels[stop] = labeller.Union(Labels[stop] ?? default, label);
            }
        }
    }
}
