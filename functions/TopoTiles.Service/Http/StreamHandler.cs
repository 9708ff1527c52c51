using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Serving.Streaming;
using TopoTiles.Service.Serving;

namespace TopoTiles.Service.Http;

/// <summary>Sends a version from coarse to fine, flushing each frame through the compressor as soon as it is made.</summary>
internal sealed class StreamHandler(MapFinder finder, VersionReader versions, Settings settings) : IDisposable
{
    public const string VersionHeader = "TopoTiles-Version";

    // Higher qualities cost several times the time for a few percent of the bytes.
    private static readonly BrotliCompressionOptions Brotli = new() { Quality = 5 };
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(20);

    // A stream holds the whole map at its present detail, so the streams together get as much memory as the caches.
    private readonly MemoryGate gate = new(settings.CacheBytes, mostAtOnce: 256);

    public Task StreamAsync(HttpContext http)
    {
        double? from = http.Pixels("from"),
            to = http.Pixels("to");
        return finder.ReadVersionAsync(http, current: false, async (version, isPrivate) =>
        {
            CancellationToken cancel = http.RequestAborted;
            Manifest manifest = await versions.ManifestAsync(version);
            var stream = new MapStream(manifest, from, to);
            using IDisposable admission = await AdmitAsync(MostVertices(manifest, from, to), cancel);
            await using var frames = stream
                .Frames((key, _) => new(versions.ChunkAsync(version, key)), cancel)
                .GetAsyncEnumerator(cancel);

            // Until the first frame is made, a failure can still have a status of its own.
            bool more = await frames.MoveNextAsync();
            string? coding =
                http.Accepts("br") ? "br"
                : http.Accepts("gzip") ? "gzip"
                : null;
            IHeaderDictionary headers = http.Response.Headers;
            headers.ContentType = MapStream.MediaType;
            headers.ContentEncoding = coding;
            headers.Vary = HeaderNames.AcceptEncoding;
            headers.CacheControl =
                isPrivate || http.RouteValue("version") is null
                    ? Responses.Revalidated(isPrivate)
                    : Responses.Immutable;
            headers[VersionHeader] = version.Version;
            if (HttpMethods.IsHead(http.Request.Method))
                return;

            await using Stream? compressor = Compressor(coding, http.Response.Body);
            Stream body = compressor ?? http.Response.Body;
            for (; more; more = await frames.MoveNextAsync())
            {
                await body.WriteAsync(frames.Current, cancel);
                await body.FlushAsync(cancel);
                await http.Response.Body.FlushAsync(cancel);
            }
        });
    }

    public void Dispose() => gate.Dispose();

    /// <summary>About how many vertices a stream will come to hold, from the number of chunks that it will read.</summary>
    private static long MostVertices(Manifest manifest, double? from, double? to)
    {
        long held = (to ?? from) is { } pixels
            ? (long)manifest.PlanAt(default, TagCode.OfTolerance(pixels, 0)).Keys.Count
                * TilingOptions.DefaultChunkCapacity
            : 0;
        return Math.Min(
            held + (to is null ? MapStream.DefaultVertices : 0),
            Math.Min(manifest.Counts.Vertices, MapStream.MostVertices)
        );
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
