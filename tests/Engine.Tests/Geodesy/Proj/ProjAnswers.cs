using System.Diagnostics;
using System.Globalization;
using System.IO.Compression;
using TopoTiles.Engine.Plane;
using TopoTiles.Tests;

namespace TopoTiles.Engine.Tests.Geodesy.Proj;

/// <summary>A position in some system, and where PROJ puts it on WGS 84.</summary>
internal readonly record struct Landing(Position Source, Position Place);

/// <summary>What GDAL and PROJ say of each code, by way of ask-proj.py.</summary>
internal static class ProjAnswers
{
    /// <summary>Debian's own, which is the one that has GDAL's bindings.</summary>
    public const string Python = "/usr/bin/python3";

    private static readonly string Here = Path.Combine(Checkout.Root, "tests", "Engine.Tests", "Geodesy", "Proj");

    /// <summary>PROJ takes minutes to find the shifts of every system, so these answers are kept in a file.</summary>
    public static Dictionary<int, Landing[]> Recorded { get; } = ReadRecord();

    public static Dictionary<int, Landing[]> Landings(IEnumerable<int> codes) => ToLandings(Ask("places", codes));

    /// <summary>Each code's WKT, in every dialect that can express it.</summary>
    public static Dictionary<int, string[]> Wkt(IEnumerable<int> codes) => Rows(Ask("wkt", codes));

    private static Dictionary<int, Landing[]> ReadRecord()
    {
        using FileStream packed = File.OpenRead(Path.Combine(Here, "places.tsv.gz"));
        using var reader = new StreamReader(new GZipStream(packed, CompressionMode.Decompress));
        return ToLandings(reader.ReadToEnd());
    }

    private static string Ask(string question, IEnumerable<int> codes)
    {
        var start = new ProcessStartInfo(Python, [Path.Combine(Here, "ask-proj.py"), question])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process python = Process.Start(start)!;
        Task<string> errors = python.StandardError.ReadToEndAsync();
        python.StandardInput.Write(string.Join(' ', codes));
        python.StandardInput.Close();
        string answer = python.StandardOutput.ReadToEnd();
        python.WaitForExit();
        Assert.True(python.ExitCode == 0, errors.Result);
        return answer;
    }

    private static Dictionary<int, string[]> Rows(string answer) =>
        answer
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split('\t', StringSplitOptions.RemoveEmptyEntries))
            .ToDictionary(cells => int.Parse(cells[0], CultureInfo.InvariantCulture), cells => cells[1..]);

    private static Dictionary<int, Landing[]> ToLandings(string answer) =>
        Rows(answer).ToDictionary(row => row.Key, row => Array.ConvertAll(row.Value, ToLanding));

    private static Landing ToLanding(string cell)
    {
        double[] numbers = Array.ConvertAll(cell.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture));
        return new(new(numbers[0], numbers[1]), new(numbers[2], numbers[3]));
    }
}
