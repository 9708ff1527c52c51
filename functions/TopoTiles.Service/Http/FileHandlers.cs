using System.Collections.Frozen;
using Microsoft.AspNetCore.Http;
using TopoTiles.Service.Serving;
using TopoTiles.Service.Storage;

namespace TopoTiles.Service.Http;

/// <summary>Serves the files that are embedded in this assembly. A path is only ever a key, so it can reach nothing else.</summary>
internal sealed class FileHandlers(StorageAccount account)
{
    private static readonly FrozenDictionary<string, Lazy<Content>> Files = typeof(FileHandlers)
        .Assembly.GetManifestResourceNames()
        .ToFrozenDictionary(name => name, name => new Lazy<Content>(() => Load(name)));

    /// <summary>
    /// No inline code, and no other origin but the one that takes large uploads.
    /// MapLibre needs blob: for its worker and images.
    /// </summary>
    private readonly string policy =
        $"default-src 'self'; connect-src 'self' {account.Blobs.Uri.GetLeftPart(UriPartial.Authority)}; "
        + "img-src 'self' data: blob:; worker-src 'self' blob:; "
        + "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

    public Task HomeAsync(HttpContext http) => SendAsync(http, "viewer/index.html");

    public Task ViewerAsync(HttpContext http) => SendAsync(http, $"viewer/{http.RouteValue("path")}");

    public Task OpenApiAsync(HttpContext http) => SendAsync(http, "openapi.json");

    public Task RecipeSchemaAsync(HttpContext http) => SendAsync(http, "recipe.schema.json");

    private Task SendAsync(HttpContext http, string name)
    {
        if (!Files.TryGetValue(name, out var file))
            throw new ProblemException(404, "The viewer has no such file. Open / instead.");

        http.Response.Headers.ContentSecurityPolicy = policy;

        // The viewer's address can hold a token.
        http.Response.Headers["Referrer-Policy"] = "same-origin";
        return http.SendAsync(file.Value, TypeOf(name), "no-cache");
    }

    private static string TypeOf(string name) =>
        Path.GetExtension(name) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".js" or ".mjs" => "text/javascript; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".txt" => "text/plain; charset=utf-8",
            ".json" => Responses.Json,
            ".svg" => "image/svg+xml",
            _ => "application/octet-stream",
        };

    private static Content Load(string name)
    {
        using Stream resource = typeof(FileHandlers).Assembly.GetManifestResourceStream(name)!;
        byte[] bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return new Content(bytes);
    }
}
