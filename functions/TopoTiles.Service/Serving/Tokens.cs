using System.Buffers.Text;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using TopoTiles.Service.Storage;

namespace TopoTiles.Service.Serving;

/// <summary>A token is its expiry in Unix seconds, a dot, and an HMAC of the map's id and that expiry under the map's own secret.</summary>
internal static class Tokens
{
    public static string Issue(MapRecord map, DateTimeOffset expires) => Sign(map, expires.ToUnixTimeSeconds());

    public static bool Opens(MapRecord map, string? token, DateTimeOffset now) =>
        token?.IndexOf('.') is int dot and > 0
        && long.TryParse(token.AsSpan(0, dot), NumberStyles.None, CultureInfo.InvariantCulture, out long expires)
        && now.ToUnixTimeSeconds() < expires
        && CryptographicOperations.FixedTimeEquals(
            MemoryMarshal.AsBytes(token.AsSpan()),
            MemoryMarshal.AsBytes(Sign(map, expires).AsSpan())
        );

    private static string Sign(MapRecord map, long expires) =>
        $"{expires}.{Base64Url.EncodeToString(HMACSHA256.HashData(map.Secret, Encoding.UTF8.GetBytes($"{map.Id} {expires}")))}";
}
