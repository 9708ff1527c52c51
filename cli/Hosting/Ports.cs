using System.Net;
using System.Net.Sockets;

namespace TopoTiles.Cli.Hosting;

internal static class Ports
{
    /// <exception cref="CommandException">The loopback port cannot be listened on.</exception>
    public static void RequireFree(int port, string flag)
    {
        using var listener = new TcpListener(IPAddress.Loopback, port);
        try
        {
            listener.Start();
        }
        catch (SocketException refused)
        {
            throw new CommandException(
                refused.SocketErrorCode == SocketError.AddressAlreadyInUse
                    ? $"Port {port} is in use. Stop the program that has it, or choose another with {flag}."
                    : $"Port {port} cannot be used ({refused.Message}). Choose another with {flag}."
            );
        }
    }
}
