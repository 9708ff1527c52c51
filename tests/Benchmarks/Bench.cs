using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;
using TopoTiles.Benchmarks.Maps;

namespace TopoTiles.Benchmarks;

/// <summary>What the suites share: a scratch folder, the synthetic map's files, the peers, and ways to time and report.</summary>
internal sealed class Bench(int vertices, int runs) : IDisposable
{
    private static readonly string Home = typeof(Bench)
        .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(entry => entry.Key == "Folder")
        .Value!;

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("topotiles-benchmark-");

    public static string Tool { get; } = Path.Combine(AppContext.BaseDirectory, "TopoTiles.Cli.dll");

    public static string Machine { get; } =
        $"{Environment.ProcessorCount} cores, {RuntimeInformation.RuntimeIdentifier}, "
        + RuntimeInformation.FrameworkDescription;

    public int Vertices => vertices;

    public static string Package(params string[] path)
    {
        if (!Directory.Exists(Path.Combine(Home, "node_modules")))
            Execute(
                OperatingSystem.IsWindows() ? "npm.cmd" : "npm",
                ["ci", "--ignore-scripts", "--omit=optional", "--prefix", Home]
            );
        return Path.Combine([Home, "node_modules", .. path]);
    }

    /// <summary>Runs a process to its end, and returns what it printed.</summary>
    public static string Execute(string program, string[] arguments, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in environment)
            start.Environment[name] = value;
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{program} {string.Join(' ', arguments)} failed: {errors.Result}");
    }

    public static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    public static double Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        return sorted[(int)(share * (sorted.Length - 1))];
    }

    public static T Median<T>(IEnumerable<T> values)
        where T : IComparable<T>
    {
        T[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    public static void Heading(params string[] columns)
    {
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public string PathOf(string name) => Path.Combine(scratch.FullName, name);

    /// <summary>The synthetic map as GeoJSON, written on first use.</summary>
    public string CoverageFile(int size)
    {
        string path = PathOf($"coverage-{size}.geojson");
        if (!File.Exists(path))
            new Coverage(size).WriteGeoJson(path);
        return path;
    }

    /// <summary>Runs the contenders in turns, so that all meet the same conditions, and returns each one's results.</summary>
    public T[][] InTurns<T>(params Func<T>[] contenders)
    {
        T[][] results = [.. contenders.Select(_ => new T[runs])];
        for (int run = 0; run < runs; run++)
        {
            for (int contender = 0; contender < contenders.Length; contender++)
                results[contender][run] = contenders[contender]();
        }

        return results;
    }

    /// <summary>Each contender's median, of runs <see cref="InTurns"/>.</summary>
    public T[] Medians<T>(params Func<T>[] contenders)
        where T : IComparable<T> => [.. InTurns(contenders).Select(Median)];

    public void Dispose() => scratch.Delete(recursive: true);
}
