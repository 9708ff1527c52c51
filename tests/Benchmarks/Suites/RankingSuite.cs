namespace TopoTiles.Benchmarks.Suites;

/// <summary>Topology and ranking, beside NetTopologySuite, with control points, on one thread and two, and on real data.</summary>
internal static class RankingSuite
{
    public static Task Run(Bench bench)
    {
        int size = bench.Vertices,
            points = (int)(size * 2.5);
        Outcome[] runs = bench.Medians(
            () => Job.Peer(size),
            () => Job.Rank("coverage", size),
            () => Job.Rank("coverage", size, controlPoints: points),
            () => RankingAlone(size, threads: 1),
            () => RankingAlone(size, threads: 2),
            () => Job.Rank("world", size)
        );
        (Outcome peer, Outcome plain, Outcome controlled, Outcome one, Outcome two, Outcome world) = (
            runs[0],
            runs[1],
            runs[2],
            runs[3],
            runs[4],
            runs[5]
        );

        Bench.Heading("work", "time", "peak memory", "ratio");
        Bench.Row("`CoverageSimplifier`, one tolerance", $"{peer.Seconds:0.00} s", Peak(peer), "");
        Bench.Row(
            "topology and ranking, every tolerance",
            $"{plain.Seconds:0.00} s",
            Peak(plain),
            $"{plain.Seconds / peer.Seconds:0.00} of `CoverageSimplifier`"
        );
        Bench.Row(
            $"the same, with {points:N0} control points",
            $"{controlled.Seconds:0.00} s",
            Peak(controlled),
            $"{controlled.Seconds / plain.Seconds:0.00} of the time without"
        );
        Bench.Row("building cells alone, one thread", $"{one.Seconds:0.00} s", "", "");
        Bench.Row(
            "building cells alone, two threads",
            $"{two.Seconds:0.00} s",
            "",
            $"{one.Seconds / two.Seconds:0.00} times as fast"
        );
        Bench.Row(
            $"topology and ranking of `world-atlas` 10m, {world.Vertices:N0} vertices",
            $"{world.Seconds:0.00} s",
            "",
            $"{world.Seconds / world.Vertices / (plain.Seconds / plain.Vertices):0.00} of the synthetic map's time for each vertex and crossing"
        );
        return Task.CompletedTask;
    }

    private static Outcome RankingAlone(int size, int threads) =>
        new(Job.Rank("coverage", size, threads: threads).RankingSeconds);

    private static string Peak(Outcome outcome) => $"{(outcome.PeakBytes + outcome.IdleBytes) / 1e6:N0} MB";
}
