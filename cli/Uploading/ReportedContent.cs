using System.Net;

namespace TopoTiles.Cli.Uploading;

/// <summary>A whole stream as a request's body, which reports the bytes sent. It leaves the stream open for another try.</summary>
internal sealed class ReportedContent(Stream content, IProgress<long> sent) : HttpContent
{
    protected override async Task SerializeToStreamAsync(
        Stream stream,
        TransportContext? context,
        CancellationToken cancellationToken
    )
    {
        content.Position = 0;
        byte[] buffer = new byte[1 << 18];
        while (await content.ReadAsync(buffer, cancellationToken) is > 0 and var count)
        {
            await stream.WriteAsync(buffer.AsMemory(0, count), cancellationToken);
            sent.Report(content.Position);
        }
    }

    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
        SerializeToStreamAsync(stream, context, CancellationToken.None);

    protected override bool TryComputeLength(out long length)
    {
        length = content.Length;
        return true;
    }
}
