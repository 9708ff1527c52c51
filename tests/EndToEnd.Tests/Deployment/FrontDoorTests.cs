using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using TopoTiles.Cli.Uploading;

namespace TopoTiles.EndToEnd.Tests.Deployment;

/// <summary>Front Door answers 411 to a POST that has no <c>Content-Length</c>.</summary>
public sealed class FrontDoorTests
{
    [Fact]
    public void Each_POST_in_the_docs_has_a_body()
    {
        string[] pages = Directory.GetFiles(Path.Combine(Checkout.Root, "docs"), "*.md");
        string[] posts =
        [
            .. pages
                .Append(Path.Combine(Checkout.Root, "README.md"))
                .SelectMany(File.ReadLines)
                .Where(line => line.Contains("curl ") && line.Contains("-X POST")),
        ];

        Assert.NotEmpty(posts);
        Assert.All(posts, post => Assert.Contains(" -d ", post));
    }

    [Fact]
    public async Task Each_POST_of_the_upload_command_has_a_length()
    {
        var lengths = new ConcurrentQueue<long?>();
        await using WebApplication server = LoopbackServer.On([0]).Build();
        server.Run(http =>
        {
            if (HttpMethods.IsPost(http.Request.Method))
                lengths.Enqueue(http.Request.ContentLength);
            else
                http.Response.StatusCode = StatusCodes.Status404NotFound;
            return http.Response.WriteAsync("{}");
        });
        await server.StartAsync();
        using var map = new RemoteMap(new Uri(server.Urls.Single()), "roads", "key");

        await map.AskToUploadAsync(new Dictionary<string, string>(), default);
        await map.StatusAsync(default);

        Assert.Equal([0, 0], lengths);
    }
}
