using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Serving.Streaming;
using TopoTiles.Service.Serving;

namespace TopoTiles.Service.Http;

/// <summary>
/// Sends a version from coarse to fine, flushing each frame through the compressor as soon as it is made.
/// </summary>
internal sealed class StreamHandler(MapFinder finder, VersionReader versions, Settings settings) : IDisposable
{
    public const string VersionHeader = "TopoTiles-Version";

    // Higher qualities cost several times the time for a few percent of the bytes.
    private static readonly BrotliCompressionOptions Brotli = new() { Quality = 5 };
    private static readonly string[] Codings = ["br", "gzip"];
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(20);

    // A stream holds the whole map at its present detail, so the streams together get as much memory as the caches.
    private readonly MemoryGate gate = new(settings.CacheBytes, mostAtOnce: 256);

    public Task StreamAsync(HttpContext http)
    {
        double? from = http.Pixels("from");
        double? to = http.Pixels("to");
        return finder.ReadVersionAsync(http, current: false, async (version, isPrivate) =>
        {
            CancellationToken cancel = http.RequestAborted;
            Manifest manifest = await versions.ManifestAsync(version);
            var stream = new MapStream(manifest, from, to);
            using IDisposable admission = await AdmitAsync(MostVertices(manifest, from, to), cancel);
            await using var frames = stream
                .Frames((key, _) => new(versions.ChunkAsync(version, key)), cancel)
                .GetAsyncEnumerator(cancel);

            // Until the first frame, the header, is made, a failure can still have a status of its own.
            await frames.MoveNextAsync();
            string? coding = Array.Find(Codings, http.Accepts);
            SetHeaders(http, coding, version.Version, isPrivate);
            if (!HttpMethods.IsHead(http.Request.Method))
                await SendAsync(frames, coding, http.Response.Body, cancel);
        });
    }

    public void Dispose() => gate.Dispose();

    private static void SetHeaders(HttpContext http, string? coding, string version, bool isPrivate)
    {
        bool isImmutable = !isPrivate && http.RouteValue("version") is not null;
        IHeaderDictionary headers = http.Response.Headers;
        headers.ContentType = MapStream.MediaType;
        headers.ContentEncoding = coding;
        headers.Vary = HeaderNames.AcceptEncoding;
        headers.CacheControl = isImmutable ? Responses.Immutable : Responses.Revalidated(isPrivate);
        headers[VersionHeader] = version;
    }

    /// <summary>Sends the current frame, and all after it.</summary>
    private static async Task SendAsync(
        IAsyncEnumerator<ReadOnlyMemory<byte>> frames,
        string? coding,
        Stream response,
        CancellationToken cancel
    )
    {
        await using Stream? compressor = Compressor(coding, response);
        Stream body = compressor ?? response;
        do
        {
            await body.WriteAsync(frames.Current, cancel);
            await body.FlushAsync(cancel);
            await response.FlushAsync(cancel);
        } while (await frames.MoveNextAsync());
    }

    /// <summary>
    /// About how many vertices a stream will come to hold, from the number of chunks that it will read.
    /// </summary>
    private static long MostVertices(Manifest manifest, double? from, double? to)
    {
        long vertices = to is null ? MapStream.DefaultVertices : 0;
        if ((to ?? from) is { } pixels)
        {
            long chunks = StreamChunks.KeysServing(manifest.Tree, TagCode.OfTolerance(pixels, 0)).LongCount();
            vertices += chunks * TilingOptions.DefaultChunkCapacity;
        }

        return Math.Min(vertices, Math.Min(manifest.Counts.Vertices, MapStream.MostVertices));
    }

    private static Stream? Compressor(string? coding, Stream body) =>
        coding switch
        {
            "br" => new BrotliStream(body, Brotli, leaveOpen: true),
            "gzip" => new GZipStream(body, CompressionLevel.Optimal, leaveOpen: true),
            _ => null,
        };

    private async Task<IDisposable> AdmitAsync(long vertices, CancellationToken cancel)
    {
        using var wait = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        wait.CancelAfter(LongestWait);
        try
        {
            return await gate.EnterAsync(vertices * MemoryGate.BytesPerVertex, wait.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new ProblemException(
                new Problem(503, "This instance is sending as many streams as its memory holds. Try again soon.")
                {
                    RetryAfter = LongestWait / 4,
                }
            );
        }
    }
}
