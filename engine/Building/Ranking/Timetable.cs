using System.Runtime.CompilerServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Ranking;

/// <summary>
/// Between rounds: the threshold at which each vertex is next worth trying, or its tag once it has gone. No vertex has
/// both, so they share their memory.
/// </summary>
internal readonly struct Timetable
{
    private const int VerticesPerBlock = 1 << 16;

    private readonly double[] thresholds;

    /// <summary>The timetable before the first round.</summary>
    public Timetable(RankingTask task, Workers workers)
    {
        double[] due = FlatArray.Uninitialized<double>(task.Chains.Roles.Length);
        workers.ForBlocks(due.Length, VerticesPerBlock, FillBlock);
        thresholds = due;

        void FillBlock(int start, int end)
        {
            for (int vertex = start; vertex < end; vertex++)
                due[vertex] = FirstDue(task, vertex);
        }
    }

    public double DueOf(int vertex) => thresholds[vertex];

    public void SetDue(int vertex, double due) => thresholds[vertex] = due;

    public void SetTag(int vertex, double tag) => thresholds[vertex] = tag;

    /// <summary>
    /// Returns every vertex's tag. Those that are <paramref name="left"/> stay as long as their chains.
    /// </summary>
    public double[] Finish(LiveVertices left, Chains chains)
    {
        for (int slot = 0; slot < left.Count; slot++)
            SetTag(left.Vertices[slot], chains.Tags[left.ChainOf[slot]]);
        return thresholds;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double FirstDue(RankingTask task, int vertex)
    {
        if (task.Chains.Roles[vertex] == Role.Pinned)
            return double.PositiveInfinity;
        if (task.Method == SimplificationMethod.Grid)
            return 0;

        Position[] at = task.Chains.Paths.Positions;
        return task.Area(at[vertex - 1], at[vertex], at[vertex + 1]);
    }
}
