using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using TopoTiles.Service.Http;

namespace TopoTiles.Cli.Hosting;

/// <summary>Stands where the platform's check of the function key does. Any web page can reach loopback, so binding to it is not enough.</summary>
internal sealed class WriteGuard(string? key)
{
    public const string KeyHeader = "x-functions-key";

    /// <summary>Why a write is refused, or null.</summary>
    public Problem? Refuse(HttpRequest request)
    {
        if (IsCrossOrigin(request))
            return Problem.CrossOriginWrite;

        // A page whose own name was made to resolve to loopback is of the same origin, but still sends that name.
        if (key is null)
            return IsLoopback(request.Host.Host)
                ? null
                : new Problem(
                    403,
                    "With no key, this host takes writes only at 127.0.0.1 or localhost. Use one of those, or start it with --key."
                );

        string given = request.Headers[KeyHeader].FirstOrDefault() ?? request.Query["code"].ToString();
        return CryptographicOperations.FixedTimeEquals(Hash(given), Hash(key))
            ? null
            : new Problem(401, $"The write key is missing or wrong. Send it in the header {KeyHeader}, or as ?code=.");
    }

    private static bool IsCrossOrigin(HttpRequest request)
    {
        if (request.Headers["Sec-Fetch-Site"].ToString() is not ("" or "same-origin" or "none"))
            return true;
        return request.Headers.Origin.Count > 0
            && !(
                Uri.TryCreate(request.Headers.Origin, UriKind.Absolute, out Uri? origin)
                && new HostString(origin.Authority) == request.Host
            );
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
