using System.Globalization;

namespace TopoTiles.Benchmarks;

/// <summary>The wall time of a whole process, and the most memory that it had resident.</summary>
internal readonly record struct ProcessCost(double Seconds, long PeakBytes)
{
    /// <summary>Runs a command under GNU time, since .NET cannot tell the peak of a process that has ended.</summary>
    public static ProcessCost Of(Bench bench, string[] command, params (string Name, string Value)[] environment)
    {
        string report = bench.PathOf("peak.txt");
        string[] arguments = ["--format", "%M", "--output", report, .. command];
        double seconds = Bench.Seconds(() => Bench.Execute("time", arguments, environment));
        long kibibytes = long.Parse(File.ReadAllText(report), CultureInfo.InvariantCulture);
        return new ProcessCost(seconds, 1024 * kibibytes);
    }

    /// <summary>The median of each figure, which need not be of the same run.</summary>
    public static ProcessCost Median(ProcessCost[] runs) =>
        new(Bench.Median(runs.Select(run => run.Seconds)), Bench.Median(runs.Select(run => run.PeakBytes)));

    public override string ToString() => $"{Seconds:0.0} s, {PeakBytes / 1e6:N0} MB";
}
