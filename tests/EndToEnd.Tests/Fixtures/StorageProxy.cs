using System.Collections.Concurrent;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

public enum Fault
{
    None,
    Error500,
    Busy503,
    Reset,
    Delay,
    LostReply,
    CutReply,
    Refuse403,
}

/// <summary>One call to storage. The target is its path and query, unescaped, and the body is its start.</summary>
public sealed record StorageCall(string Method, string Target, string Body)
{
    public bool ReadsRecord => Method == "GET" && Target.Contains("/maps(PartitionKey=");

    public bool ReadsChunk => Method == "GET" && Target.Contains("/chunks(PartitionKey=");

    public bool WritesChunk => Method == "PUT" && Target.Contains("/chunks(");

    public bool ReadsUpload =>
        Method == "GET" && Target.StartsWith("/devstoreaccount1/maps/", StringComparison.Ordinal);

    public bool WritesUpload =>
        Method == "PUT" && Target.StartsWith("/devstoreaccount1/maps/", StringComparison.Ordinal);

    /// <summary>Whether it came from a client with a signed URL, and not from the server.</summary>
    public bool IsSigned => Target.Contains("sig=");

    public bool WritesState(string state) =>
        Target.Contains("/maps") && Body.Replace("\\u0022", "").Replace("\\\"", "").Contains($"state:{state},");
}

/// <summary>A loopback proxy before a test's own Azurite, which records the calls and can hold or spoil them.</summary>
public sealed class StorageProxy : IAsyncDisposable
{
    private static readonly string[] HopHeaders = ["Host", "Connection", "Keep-Alive", "Transfer-Encoding", "Expect"];

    private readonly HttpClient upstream = new(
        new SocketsHttpHandler { PooledConnectionIdleTimeout = TimeSpan.FromSeconds(2) }
    );
    private readonly int firstPort = FreePorts.Take(3);
    private readonly int storagePort;
    private readonly WebApplication app;

    private StorageProxy(Emulator storage)
    {
        storagePort = storage.Port;
        app = LoopbackServer.On(Enumerable.Range(firstPort, 3)).Build();
        app.Run(ServeAsync);
    }

    public string Connection => Emulator.ConnectionAt(firstPort);

    public ConcurrentQueue<StorageCall> Calls { get; } = [];

    /// <summary>Decides each call's fate. The call waits for it.</summary>
    public Func<StorageCall, Task<Fault>> Intercept { get; set; } = Pass;

    public static Task<Fault> Pass(StorageCall _) => Task.FromResult(Fault.None);

    public static async Task<StorageProxy> StartAsync(Emulator storage)
    {
        var proxy = new StorageProxy(storage);
        await proxy.app.StartAsync();
        return proxy;
    }

    /// <summary>Holds every call that matches, until the test gives their fate.</summary>
    public (Task Reached, TaskCompletionSource<Fault> Fate) Hold(Func<StorageCall, bool> matches)
    {
        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var fate = new TaskCompletionSource<Fault>(TaskCreationOptions.RunContinuationsAsynchronously);
        Intercept = call =>
        {
            if (fate.Task.IsCompleted || !matches(call))
                return Pass(call);
            reached.TrySetResult();
            return fate.Task;
        };
        return (reached.Task.WaitAsync(TimeSpan.FromMinutes(2)), fate);
    }

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync();
        await app.DisposeAsync();
        upstream.Dispose();
    }

    private async Task ServeAsync(HttpContext http)
    {
        using var received = new MemoryStream();
        await http.Request.Body.CopyToAsync(received);
        byte[] body = received.ToArray();
        string target = http.Features.Get<IHttpRequestFeature>()!.RawTarget;
        var call = new StorageCall(
            http.Request.Method,
            Uri.UnescapeDataString(target),
            Encoding.UTF8.GetString(body, 0, Math.Min(body.Length, 1000))
        );
        Calls.Enqueue(call);

        Fault fault = await Intercept(call);
        if (fault is Fault.Error500 or Fault.Busy503 or Fault.Refuse403)
        {
            http.Response.StatusCode = fault switch
            {
                Fault.Error500 => 500,
                Fault.Busy503 => 503,
                _ => 403,
            };
            http.Response.Headers.AccessControlAllowOrigin = http.Request.Headers.Origin;
            return;
        }
        if (fault == Fault.Delay)
            await Task.Delay(300);
        if (fault != Fault.Reset)
        {
            using HttpResponseMessage reply = await ForwardAsync(http, target, body);
            if (fault != Fault.LostReply)
                await ReplyAsync(http.Response, reply, whole: fault != Fault.CutReply);
        }
        if (fault is Fault.Reset or Fault.LostReply or Fault.CutReply)
            http.Abort();
    }

    private async Task<HttpResponseMessage> ForwardAsync(HttpContext http, string target, byte[] body)
    {
        // The signature covers the target just as it was written.
        var url = new Uri(
            $"http://127.0.0.1:{storagePort + http.Connection.LocalPort - firstPort}{target}",
            new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true }
        );
        using var request = new HttpRequestMessage(new HttpMethod(http.Request.Method), url)
        {
            Content = new ByteArrayContent(body),
        };
        foreach (
            var (name, value) in http.Request.Headers.ExceptBy(
                HopHeaders,
                header => header.Key,
                StringComparer.OrdinalIgnoreCase
            )
        )
        {
            if (!request.Headers.TryAddWithoutValidation(name, value.ToString()))
                request.Content.Headers.TryAddWithoutValidation(name, value.ToString());
        }
        return await upstream.SendAsync(request);
    }

    private static async Task ReplyAsync(HttpResponse response, HttpResponseMessage reply, bool whole)
    {
        response.StatusCode = (int)reply.StatusCode;
        var headers = reply.Headers.NonValidated.Concat(reply.Content.Headers.NonValidated);
        foreach (
            var (name, value) in headers.ExceptBy(HopHeaders, header => header.Key, StringComparer.OrdinalIgnoreCase)
        )
            response.Headers[name] = value.ToString();

        byte[] body = await reply.Content.ReadAsByteArrayAsync();
        if (body.Length > 0)
            await response.Body.WriteAsync(body.AsMemory(0, whole ? body.Length : body.Length / 2));

        // Long enough for the half to arrive before the reset.
        if (!whole)
            await Task.Delay(20);
    }
}
