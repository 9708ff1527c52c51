using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Topology;

/// <summary>Finds faces by walking around them, and then finds the face that each island lies in.</summary>
internal static class FaceTracer
{
    private const int BlockSize = 256;

    // The first cycle is empty. It stands for the outside, and is the cycle of every half-arc that is no border.
    private const int EmptyCycle = 0;
    private const int FirstCycle = 1;

    public static Faces Trace(ArcSet graph, Func<int, bool> isBorder, Workers workers)
    {
        HalfArc[] next = Successors(graph, isBorder);
        Int128[] arcAreas = DoubleAreasOfArcs(graph, isBorder, workers);
        (List<Cycle> cycles, int[] cycleOf) = WalkCycles(next, arcAreas, isBorder);
        var locator = new BorderLocator(graph, isBorder, workers);

        int[] around = new int[cycles.Count];
        workers.ForBlocks(cycles.Count, BlockSize, FindCyclesAround);
        (int[] faceOf, int faceCount) = NumberFaces(around);

        int[] leftOf = Array.ConvertAll(cycleOf, cycle => cycle == EmptyCycle ? Faces.None : faceOf[cycle]);
        return new Faces(leftOf, AreasOfFaces(cycles, faceOf, faceCount), locator);

        void FindCyclesAround(int start, int end)
        {
            for (int cycle = Math.Max(start, FirstCycle); cycle < end; cycle++)
                around[cycle] = cycles[cycle].IsOuterEdge ? cycle : CycleAbove(cycles[cycle]);
        }

        // An island belongs to the face in which a ray from its top starts.
        int CycleAbove(Cycle island)
        {
            HalfArc? facing = locator.FirstBorderFrom(Top(graph, next, island.Start), pastStart: true);
            return facing is { } border ? cycleOf[border.Index] : EmptyCycle;
        }
    }

    /// <summary>
    /// For each half-arc, the next one around the face on its left: the sharpest left turn at its end.
    /// </summary>
    private static HalfArc[] Successors(ArcSet graph, Func<int, bool> isBorder)
    {
        Lists<HalfArc> leaving = graph.Leaving(isBorder);
        var next = new HalfArc[2 * graph.Count];
        Comparison<HalfArc> byAngle = graph.CompareAngles;
        for (int node = 0; node < leaving.Count; node++)
        {
            Span<HalfArc> fan = leaving[node];
            fan.Sort(byAngle);
            for (int i = 0; i < fan.Length; i++)
            {
                HalfArc arriving = fan[i].Twin;
                next[arriving.Index] = i == 0 ? fan[^1] : fan[i - 1];
            }
        }

        return next;
    }

    private static Int128[] DoubleAreasOfArcs(ArcSet graph, Func<int, bool> isBorder, Workers workers)
    {
        var areas = new Int128[graph.Count];
        workers.ForBlocks(graph.Count, BlockSize, Measure);
        return areas;

        void Measure(int start, int end)
        {
            for (int arc = start; arc < end; arc++)
                areas[arc] = isBorder(arc) ? graph.DoubleArea(HalfArc.Forward(arc)) : 0;
        }
    }

    /// <summary>Returns the cycles, and each half-arc's cycle.</summary>
    private static (List<Cycle> Cycles, int[] CycleOf) WalkCycles(
        HalfArc[] next,
        Int128[] arcAreas,
        Func<int, bool> isBorder
    )
    {
        List<Cycle> cycles = [default];
        int[] cycleOf = new int[next.Length];
        for (int index = 0; index < next.Length; index++)
        {
            var start = new HalfArc(index);
            if (cycleOf[index] != EmptyCycle || !isBorder(start.Arc))
                continue;

            Int128 area = 0;
            for (HalfArc half = start; cycleOf[half.Index] == EmptyCycle; half = next[half.Index])
            {
                cycleOf[half.Index] = cycles.Count;
                area += half.IsBackward ? -arcAreas[half.Arc] : arcAreas[half.Arc];
            }

            cycles.Add(new Cycle(start, area));
        }

        return (cycles, cycleOf);
    }

    /// <summary>Gives a face to each outer edge, and the same face to the islands in it.</summary>
    /// <param name="around">For an outer edge, itself. For an island, another cycle of the face that it is in.</param>
    private static (int[] FaceOf, int FaceCount) NumberFaces(int[] around)
    {
        var sameFace = new DisjointSets(around.Length);
        int[] faceOf = new int[around.Length];
        faceOf[EmptyCycle] = Faces.Outside;
        int faceCount = 1;
        for (int cycle = FirstCycle; cycle < around.Length; cycle++)
        {
            sameFace.Join(cycle, around[cycle]);
            if (around[cycle] == cycle)
                faceOf[cycle] = faceCount++;
        }

        for (int cycle = FirstCycle; cycle < around.Length; cycle++)
            faceOf[cycle] = faceOf[sameFace.Find(cycle)];
        return (faceOf, faceCount);
    }

    private static double[] AreasOfFaces(List<Cycle> cycles, int[] faceOf, int faceCount)
    {
        var doubleAreas = new Int128[faceCount];
        for (int cycle = FirstCycle; cycle < cycles.Count; cycle++)
            doubleAreas[faceOf[cycle]] += cycles[cycle].DoubleArea;

        double[] areas = Array.ConvertAll(doubleAreas, area => (double)area / 2);
        areas[Faces.Outside] = double.PositiveInfinity;
        return areas;
    }

    private static Position Top(ArcSet graph, HalfArc[] next, HalfArc start)
    {
        Position top = graph.At(start, 0);
        HalfArc half = start;
        do
        {
            foreach (Position position in graph.Arcs[half.Arc])
            {
                if (position.Y < top.Y)
                    top = position;
            }

            half = next[half.Index];
        } while (half != start);
        return top;
    }

    /// <summary>A closed walk with a face on its left: either that face's outer edge, or an island in it.</summary>
    private readonly record struct Cycle(HalfArc Start, Int128 DoubleArea)
    {
        public bool IsOuterEdge => DoubleArea > 0;
    }
}
