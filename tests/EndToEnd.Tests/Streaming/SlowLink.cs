using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace TopoTiles.EndToEnd.Tests.Streaming;

/// <summary>
/// A proxy that throttles the first stream through it, byte for byte as the host sent it, and stalls it after
/// <see cref="Allowance"/>. The test then says how it ends, so nothing depends on the speed of the machine.
/// </summary>
public sealed class SlowLink : IAsyncDisposable
{
    /// <summary>The most that a first picture may cost on the wire.</summary>
    public const int Allowance = 30_000;

    private const int Packet = 1500;
    private static readonly TimeSpan PacketTime = TimeSpan.FromMilliseconds(30);

    private readonly TaskCompletionSource<Ending> ending = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly HttpClient host;
    private readonly WebApplication site = LoopbackServer.On([0]).Build();
    private int streams;

    private SlowLink(HttpClient host) => this.host = host;

    public enum Ending
    {
        Whole,
        Reset,
        Closed,
    }

    public Uri Url => new(site.Urls.Single());

    public static async Task<SlowLink> StartAsync(LocalHost host)
    {
        var link = new SlowLink(host.Http);
        link.site.Run(link.ForwardAsync);
        await link.site.StartAsync();
        return link;
    }

    /// <summary>Sends the rest, or breaks the connection, or ends the response as if there were no more.</summary>
    public void End(Ending how) => ending.TrySetResult(how);

    public ValueTask DisposeAsync()
    {
        End(Ending.Reset);
        return site.DisposeAsync();
    }

    private async Task ForwardAsync(HttpContext http)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"{http.Request.Path}{http.Request.QueryString}");
        request.Headers.TryAddWithoutValidation("Accept-Encoding", http.Request.Headers.AcceptEncoding.ToString());
        using HttpResponseMessage answer = await host.SendAsync(request);
        http.Response.StatusCode = (int)answer.StatusCode;
        foreach (var (name, values) in answer.Headers.Concat(answer.Content.Headers))
        {
            if (name is not ("Transfer-Encoding" or "Content-Length" or "Cache-Control"))
                http.Response.Headers[name] = values.ToArray();
        }

        byte[] body = await answer.Content.ReadAsByteArrayAsync();
        if (
            http.Request.Path.Value!.EndsWith("/stream", StringComparison.Ordinal)
            && Interlocked.Increment(ref streams) == 1
        )
            await ThrottleAsync(http, body);
        else if (body.Length > 0)
            await http.Response.Body.WriteAsync(body);
    }

    private async Task ThrottleAsync(HttpContext http, byte[] body)
    {
        foreach (byte[] packet in body[..Allowance].Chunk(Packet))
        {
            await Task.Delay(PacketTime);
            await http.Response.Body.WriteAsync(packet);
        }

        Ending how = await ending.Task;
        if (how == Ending.Whole)
            await http.Response.Body.WriteAsync(body.AsMemory(Allowance));
        else if (how == Ending.Reset)
            http.Abort();
    }
}
