using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace TopoTiles.EndToEnd.Tests.Fixtures;

/// <summary>The Functions host's end of the gRPC stream to a worker, with the messages as JSON.</summary>
internal sealed class WorkerChannel : IAsyncDisposable
{
    /// <summary>A gRPC frame starts with a flag for compression, and its length.</summary>
    private const int FrameHeader = 5;

    private static readonly MessageDescriptor Message = (MessageDescriptor)
        Assembly
            .Load("Microsoft.Azure.Functions.Worker.Grpc")
            .GetType("Microsoft.Azure.Functions.Worker.Grpc.Messages.StreamingMessage")!
            .GetProperty("Descriptor")!
            .GetValue(null)!;

    private readonly Channel<byte[]> outgoing = Channel.CreateUnbounded<byte[]>();
    private readonly ConcurrentDictionary<string, TaskCompletionSource<JsonNode>> replies = [];
    private readonly WebApplication app;

    public WorkerChannel()
    {
        app = LoopbackServer.On([Port], HttpProtocols.Http2).Build();
        app.Run(ServeAsync);
    }

    public int Port { get; } = FreePorts.Take();

    public ConcurrentQueue<string> Logs { get; } = [];

    public Task StartAsync() => app.StartAsync();

    /// <summary>The message of a kind, about an invocation or a function if there is an id.</summary>
    public Task<JsonNode> ReceiveAsync(string kind, string id = "") =>
        Slot(kind, id).Task.WaitAsync(TimeSpan.FromMinutes(2));

    /// <summary>Sends a request of a kind, such as <c>workerInit</c>, and returns the response once it reports success.</summary>
    public async Task<JsonNode> CallAsync(string kind, object request, string id = "")
    {
        string json = JsonSerializer.Serialize(new Dictionary<string, object> { [$"{kind}Request"] = request });
        byte[] message = JsonParser.Default.Parse(json, Message).ToByteArray(),
            frame = [.. new byte[FrameHeader], .. message];
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(1), message.Length);
        await outgoing.Writer.WriteAsync(frame);

        JsonNode response = await ReceiveAsync(
            kind == "functionsMetadata" ? "functionMetadataResponse" : $"{kind}Response",
            id
        );
        Assert.True((string?)response["result"]?["status"] == "Success", response.ToString());
        return response;
    }

    public async ValueTask DisposeAsync()
    {
        outgoing.Writer.Complete();
        await app.StopAsync();
        await app.DisposeAsync();
    }

    private TaskCompletionSource<JsonNode> Slot(string kind, string id) =>
        replies.GetOrAdd($"{kind} {id}", _ => new(TaskCreationOptions.RunContinuationsAsynchronously));

    private async Task ServeAsync(HttpContext http)
    {
        http.Response.ContentType = "application/grpc";
        await http.Response.Body.FlushAsync();
        await Task.WhenAny(ReadAsync(http.Request.Body), WriteAsync(http.Response.Body));
    }

    private async Task WriteAsync(Stream stream)
    {
        await foreach (byte[] frame in outgoing.Reader.ReadAllAsync())
            await stream.WriteAsync(frame);
    }

    private async Task ReadAsync(Stream stream)
    {
        for (byte[] header = new byte[FrameHeader]; ; )
        {
            await stream.ReadExactlyAsync(header);
            byte[] bytes = new byte[BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(1))];
            await stream.ReadExactlyAsync(bytes);
            var (kind, content) = JsonNode
                .Parse(JsonFormatter.Default.Format(Message.Parser.ParseFrom(bytes)))!
                .AsObject()
                .Last(member => member.Value is JsonObject);
            if (kind == "rpcLog")
                Logs.Enqueue(content!.ToJsonString());
            else
                Slot(kind, (string?)content!["invocationId"] ?? (string?)content["functionId"] ?? "")
                    .TrySetResult(content);
        }
    }
}
