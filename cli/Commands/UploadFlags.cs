using System.CommandLine;
using TopoTiles.Engine;
using TopoTiles.Engine.Maps;
using TopoTiles.Service.Storage;

namespace TopoTiles.Cli.Commands;

/// <summary>The options of a map that goes to a server: the engine's, and <c>access</c>.</summary>
internal sealed class UploadFlags(Command command)
{
    private readonly MapFlags flags = new(
        command,
        [
            .. MapOptions.All,
            (UploadOptions.AccessName, "public or private. A map keeps the access that it has unless this is given."),
        ]
    );

    /// <exception cref="UsageException">An option has a bad value.</exception>
    public Dictionary<string, string> Values(ParseResult call)
    {
        Dictionary<string, string> values = flags.Values(call);
        try
        {
            UploadOptions.Parse(values);
            return values;
        }
        catch (MapException bad)
        {
            throw new UsageException(bad.Message);
        }
    }
}
