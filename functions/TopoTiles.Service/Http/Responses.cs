using System.IO.Pipelines;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using TopoTiles.Service.Serving;

namespace TopoTiles.Service.Http;

/// <summary>Writes answers.</summary>
internal static class Responses
{
    public const string Json = "application/json";
    public const string Immutable = "public, max-age=31536000, immutable";

    /// <summary>For an answer that names the version being served, and so must be checked each time.</summary>
    public static string Revalidated(bool isPrivate) => isPrivate ? "private, no-cache" : "no-cache";

    /// <summary>Keeps the answer out of every cache, whatever its handler goes on to say.</summary>
    public static void ForbidStoring(this HttpContext http) =>
        http.Response.OnStarting(() =>
        {
            http.Response.Headers.CacheControl = "no-store";
            return Task.CompletedTask;
        });

    /// <summary>The default escaping leaves no markup in the JSON, so no sniffing client can take it for a page.</summary>
    public static byte[] ToBytes(this JsonNode body) => JsonSerializer.SerializeToUtf8Bytes(body);

    public static Task SendJsonAsync(this HttpContext http, JsonNode body, int status = 200, string type = Json)
    {
        http.Response.StatusCode = status;
        return http.SendAsync(body.ToBytes(), type);
    }

    /// <summary>Sends content in the form that the client accepts, or 304 if it already has that.</summary>
    public static Task SendAsync(this HttpContext http, Content content, string type, string cacheControl)
    {
        bool gzip = content.Size > 0 && http.Accepts("gzip");
        var (bytes, tag) = gzip ? content.Gzipped : content.Plain;
        IHeaderDictionary headers = http.Response.Headers;
        headers.CacheControl = cacheControl;
        headers.Vary = HeaderNames.AcceptEncoding;
        headers.ETag = tag;

        bool held = Holds(http.Request, tag);
        if (held || bytes.Length == 0)
        {
            http.Response.StatusCode = held ? StatusCodes.Status304NotModified : StatusCodes.Status204NoContent;
            return Task.CompletedTask;
        }
        if (gzip)
            headers.ContentEncoding = "gzip";
        return http.SendAsync(bytes, type);
    }

    public static async Task SendAsync(this HttpContext http, byte[] body, string type)
    {
        http.Response.ContentType = type;
        http.Response.ContentLength = body.Length;
        if (HttpMethods.IsHead(http.Request.Method))
            return;

        // One buffer for the whole body. A plain write would cut it into blocks of 4 KB, each pinned and sent on its own.
        await http.Response.StartAsync();
        PipeWriter writer = http.Response.BodyWriter;
        body.CopyTo(writer.GetSpan(body.Length));
        writer.Advance(body.Length);
        await writer.FlushAsync();
    }

    private static bool Holds(HttpRequest request, string tag) =>
        EntityTagHeaderValue.TryParseList(request.Headers.IfNoneMatch, out var held)
        && held.Any(one => one.Tag == tag || one.Tag == "*");
}
