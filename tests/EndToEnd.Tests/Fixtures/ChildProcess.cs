using System.Diagnostics;
using System.Globalization;
using System.Text;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>What a program printed, and how it ended.</summary>
public sealed record Outcome(int ExitCode, string Output, string Error);

/// <summary>A program that a test started. Disposing of it ends it, and all that it started.</summary>
public sealed class ChildProcess : IDisposable
{
    /// <summary>A guard against a hang, long enough for a first run's npm install on a busy machine.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(6);

    private readonly Process process;
    private readonly StringBuilder output = new();
    private readonly StringBuilder error = new();

    public ChildProcess(
        string program,
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string>? environment = null,
        string? folder = null
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
        };

        // The tool optimises all its code at once, which pays on a large map. Here it would add seconds to every start.
        start.Environment["DOTNET_TC_QuickJit"] = "1";
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
            start.Environment[name] = value;

        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) => Append(output, line.Data);
        process.ErrorDataReceived += (_, line) => Append(error, line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public int Id => process.Id;

    public string Output => Read(output);

    public string Error => Read(error);

    public static async Task<Outcome> RunAsync(string program, params IEnumerable<string> arguments)
    {
        using var child = new ChildProcess(program, arguments);
        return await child.ExitAsync();
    }

    /// <summary>Waits for a line of standard output that starts with <paramref name="prefix"/>, and returns the rest of it.</summary>
    public async Task<string> LineAsync(string prefix)
    {
        for (var clock = Stopwatch.StartNew(); ; await Task.Delay(20))
        {
            bool over = process.HasExited || clock.Elapsed > Patience;
            if (
                Output.Split('\n').FirstOrDefault(line => line.StartsWith(prefix, StringComparison.Ordinal)) is
                { } found
            )
                return found[prefix.Length..];
            Assert.False(over, $"No line starts with '{prefix}':\n{Output}\n{Error}");
        }
    }

    public async Task<Outcome> ExitAsync()
    {
        await process.WaitForExitAsync().WaitAsync(Patience);
        return new Outcome(process.ExitCode, Output, Error);
    }

    /// <summary>Asks it to stop, as a service manager does, and waits until it has.</summary>
    public async Task<Outcome> TerminateAsync()
    {
        if (OperatingSystem.IsWindows())
            Kill();
        else if (!process.HasExited)
            await RunAsync("sh", "-c", "kill -TERM $0", Id.ToString(CultureInfo.InvariantCulture));
        return await ExitAsync();
    }

    public void Kill(bool withChildren = true)
    {
        process.Kill(withChildren);
        process.WaitForExit(Patience);
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private static void Append(StringBuilder text, string? line)
    {
        lock (text)
            text.Append(line).Append(line is null ? "" : "\n");
    }

    private static string Read(StringBuilder text)
    {
        lock (text)
            return text.ToString();
    }
}
