using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;

namespace TopoTiles.Service.Http;

/// <summary>An error as RFC 9457 has it. The detail names the cause and the cure.</summary>
internal sealed record Problem(int Status, string Detail)
{
    /// <summary>The same for a map that is private as for one that does not exist.</summary>
    public static Problem NoSuchMap { get; } =
        new(
            404,
            "There is no such map or version. Check the id at /maps, take the current version from tiles.json, and send a valid token if the map is private."
        );

    public static Problem CrossOriginWrite { get; } =
        new(
            403,
            "A web page from another origin may read maps, but not change them. Write from the viewer, the command line or a server."
        );

    public TimeSpan? RetryAfter { get; init; }

    public Task WriteAsync(HttpContext http)
    {
        http.Response.Headers.CacheControl = "no-store";
        if (RetryAfter is { } wait)
            http.Response.Headers.RetryAfter = $"{wait.TotalSeconds:0}";

        var body = new JsonObject
        {
            ["type"] = "about:blank",
            ["title"] = ReasonPhrases.GetReasonPhrase(Status),
            ["status"] = Status,
            ["detail"] = Detail,
        };
        return http.SendJsonAsync(body, Status, "application/problem+json");
    }
}

/// <summary>Ends a handler with a problem as its answer.</summary>
internal sealed class ProblemException(Problem problem) : Exception(problem.Detail)
{
    public ProblemException(int status, string detail)
        : this(new Problem(status, detail)) { }

    public Problem Problem => problem;
}
