namespace TopoTiles.Cli;

/// <summary>Progress on standard error: a bar on a terminal, and otherwise a line for each stage. Thread-safe.</summary>
internal sealed class ProgressBar : IDisposable
{
    private const int Width = 24;

    private readonly Lock gate = new();
    private readonly bool isTerminal = !Console.IsErrorRedirected;
    private string shown = "";

    /// <summary>Shows the stage, and how much of the whole job is done, from 0 to 1.</summary>
    public void Report(string stage, double done)
    {
        done = Math.Clamp(done, 0, 1);
        string line = isTerminal
            ? $"[{new string('#', (int)(done * Width)), -Width}] {(int)(done * 100), 3}% {stage}"
            : stage;
        lock (gate)
        {
            if (line == shown)
                return;
            Console.Error.Write(isTerminal ? $"\r{line.PadRight(shown.Length)}" : line + Environment.NewLine);
            shown = line;
        }
    }

    /// <summary>Prints a line that stays, such as a warning.</summary>
    public void WriteLine(string message)
    {
        lock (gate)
        {
            Erase();
            Console.Error.WriteLine(message);
        }
    }

    public void Dispose()
    {
        lock (gate)
            Erase();
    }

    private void Erase()
    {
        if (!isTerminal || shown.Length == 0)
            return;
        Console.Error.Write($"\r{new string(' ', shown.Length)}\r");
        shown = "";
    }
}
