using System.IO.Compression;
using System.Net;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Serving.Streaming;

namespace TopoTiles.EndToEnd.Tests.Service;

public sealed class StreamRouteTests(Emulator storage) : ProxiedTests(storage)
{
    /// <summary>Large enough that its finer frames need chunks which the first ones do not.</summary>
    private static readonly SampleMap Map = new(1, side: 12, verticesPerBorder: 400);

    [Theory]
    [InlineData("", null)]
    [InlineData("gzip", "gzip")]
    [InlineData("gzip, deflate, br", "br")]
    public async Task Each_frame_arrives_before_the_next_is_made_and_a_failure_cuts_the_stream(
        string accepted,
        string? coding
    )
    {
        string version = await Direct.PublishAsync("flow", Map.Bytes);
        var (frames, lastChunk, framesBefore) = await ExpectAsync();
        Assert.InRange(framesBefore, 2, frames.Count - 1);

        using (HttpResponseMessage whole = await OpenAsync(Direct, accepted))
        {
            Assert.Equal(
                (coding, version, MapStream.MediaType),
                (whole.Header("Content-Encoding"), whole.Header("TopoTiles-Version"), whole.Header("Content-Type"))
            );
            Assert.Equal(
                frames.SelectMany(frame => frame),
                (await BinaryData.FromStreamAsync(await BodyOfAsync(whole))).ToArray()
            );
        }

        var (reached, fate) = Proxy.Hold(call => call.ReadsChunk && call.Target.Contains($":{lastChunk}'"));
        using HttpResponseMessage held = await OpenAsync(Proxied, accepted);
        await using Stream body = await BodyOfAsync(held);
        byte[] early = [.. frames.Take(framesBefore).SelectMany(frame => frame)],
            received = new byte[early.Length];
        await body.ReadExactlyAsync(received);
        Assert.Equal(early, received);

        // The compressor may end its own framing, so it is the transfer that must show as broken.
        await reached;
        fate.SetResult(Fault.Refuse403);
        await Assert.ThrowsAnyAsync<IOException>(async () =>
            await (await held.Content.ReadAsStreamAsync()).CopyToAsync(Stream.Null)
        );
    }

    [Fact]
    public async Task A_bad_range_is_refused_before_anything_is_sent()
    {
        await Direct.PublishAsync("ranged", Older.Bytes);

        foreach (string query in (string[])["from=1&to=2", "to=-1", "from=soon"])
            Assert.NotEmpty(
                await (
                    await Direct.SendAsync("GET", $"maps/ranged/stream?{query}", ("Accept-Encoding", "br"))
                ).ProblemAsync(HttpStatusCode.BadRequest)
            );
    }

    /// <summary>The engine's own frames, the last chunk that it loads, and how many frames it makes without that one.</summary>
    private static async Task<(List<byte[]> Frames, ChunkKey LastChunk, int FramesBefore)> ExpectAsync()
    {
        TileSet set = Map.Build("flow");
        List<byte[]> frames = [];
        OrderedDictionary<ChunkKey, int> loads = [];
        await foreach (var frame in new MapStream(set.Manifest, null, 0).Frames(LoadAsync, default))
            frames.Add(frame.ToArray());
        return (frames, loads.Last().Key, loads.Last().Value);

        ValueTask<Chunk> LoadAsync(ChunkKey key, CancellationToken _)
        {
            loads.TryAdd(key, frames.Count);
            return new(Chunk.Decode(set.Chunks[key]));
        }
    }

    private static async Task<HttpResponseMessage> OpenAsync(MapServer server, string accepted)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, "maps/flow/stream?to=0");
        request.Headers.TryAddWithoutValidation("Accept-Encoding", accepted);
        return await server.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    private static async Task<Stream> BodyOfAsync(HttpResponseMessage answer) =>
        (answer.Header("Content-Encoding"), await answer.Content.ReadAsStreamAsync()) switch
        {
            ("br", var body) => new BrotliStream(body, CompressionMode.Decompress),
            ("gzip", var body) => new GZipStream(body, CompressionMode.Decompress),
            (_, var body) => body,
        };
}
