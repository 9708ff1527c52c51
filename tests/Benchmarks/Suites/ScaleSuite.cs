namespace TopoTiles.Benchmarks.Suites;

/// <summary>Time, memory and stored bytes from a file to its chunks, as the map grows.</summary>
internal static class ScaleSuite
{
    // What .NET allows its heap in a container of 4 GiB.
    private const long HeapOfLargestInstance = 3L << 30;

    public static Task Run(Bench bench)
    {
        int points = (int)(bench.Vertices * 2.5);
        string half = bench.CoverageFile(bench.Vertices / 2),
            usual = bench.CoverageFile(bench.Vertices),
            fivefold = bench.CoverageFile(bench.Vertices * 5);
        Outcome[] runs = bench.Medians(
            () => Job.Ingest(half),
            () => Job.Ingest(usual),
            () => Job.Ingest(fivefold, heapLimit: HeapOfLargestInstance),
            () => Job.Ingest(usual, points)
        );

        Bench.Heading("vertices", "time", "peak above idle", "a vertex", "stored", "a vertex");
        foreach (Outcome run in runs[..3])
        {
            Bench.Row(
                $"{run.Vertices:N0}",
                $"{run.Seconds:0.0} s",
                $"{run.PeakBytes / 1e6:N0} MB",
                $"{run.PeakBytes / run.Vertices} B",
                $"{run.StoredBytes / 1e6:0} MB",
                $"{(double)run.StoredBytes / run.Vertices:0.0} B"
            );
        }

        Console.WriteLine(
            $"\n{(double)runs[2].Vertices / runs[0].Vertices:0.0} times the vertices take {runs[2].Seconds / runs[0].Seconds:0.0} times the time and "
                + $"{(double)runs[2].PeakBytes / runs[0].PeakBytes:0.0} times the memory. {points:N0} control points add {(runs[3].PeakBytes - runs[1].PeakBytes) / points} B each to the peak."
        );
        return Task.CompletedTask;
    }
}
