using System.CommandLine;
using System.CommandLine.Help;
using System.Runtime.InteropServices;
using TopoTiles.Engine;

namespace TopoTiles.Cli;

/// <summary>Runs a command, and turns each failure that a user can cure into one line and an exit code.</summary>
internal static class CommandRunner
{
    private const PosixSignal SigXfsz = (PosixSignal)25;

    /// <summary>How long a command has to stop cleanly after Ctrl+C or SIGTERM has cancelled its token.</summary>
    private static readonly TimeSpan TimeToStop = TimeSpan.FromSeconds(30);

    /// <summary>It stays until the process ends, since a signal may be handled after the write has failed.</summary>
    private static PosixSignalRegistration? fileTooLarge;

    public static async Task<int> RunAsync(Command root, string[] args)
    {
        // A write past `ulimit -f` then fails as one to a full disk does, and does not kill the process.
        if (!OperatingSystem.IsWindows())
            fileTooLarge ??= PosixSignalRegistration.Create(SigXfsz, signal => signal.Cancel = true);

        root.Options.Add(new HelpOption());
        root.Options.Add(new VersionOption());

        // A name that starts with @ is a file like any other, and not a list of arguments.
        ParseResult call = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            UnknownFlags.Refuse(call, args);
            if (call.Errors.Count > 0 && args.Length > 0)
                throw new UsageException(string.Join(" ", call.Errors.Select(error => error.Message)));

            int code = await call.InvokeAsync(
                new InvocationConfiguration
                {
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = TimeToStop,
                }
            );
            return call.Errors.Count > 0 ? ExitCode.WrongCall : code;
        }
        catch (UsageException wrong)
        {
            Command command = call.CommandResult.Command;
            string help = command == root ? "topotiles --help" : $"topotiles {command.Name} --help";
            return Fail($"{wrong.Message} See `{help}`.", ExitCode.WrongCall);
        }
        catch (Exception bad)
            when (bad is MapException or CommandException or IOException or UnauthorizedAccessException)
        {
            return Fail(bad.Message, ExitCode.BadInput);
        }
        catch (OperationCanceledException)
        {
            return ExitCode.Interrupted;
        }
    }

    private static int Fail(string message, int code)
    {
        Console.Error.WriteLine($"topotiles: {message}");
        return code;
    }
}

internal static class ExitCode
{
    public const int Done = 0;
    public const int BadInput = 1;
    public const int WrongCall = 2;
    public const int Interrupted = 130;
}

/// <summary>The command was called wrongly. It exits with <see cref="ExitCode.WrongCall"/>.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>The command cannot do its work. The message has the cure, and it exits with <see cref="ExitCode.BadInput"/>.</summary>
internal sealed class CommandException(string message) : Exception(message);
