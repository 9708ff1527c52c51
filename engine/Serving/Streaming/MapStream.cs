using System.Runtime.CompilerServices;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// A map from coarse to fine, as the frames of docs/stream.md: a header, a base, batches that about double the detail,
/// and an end.
/// </summary>
internal sealed class MapStream
{
    public const string MediaType = "application/vnd.topotiles.stream";

    /// <summary>With no <c>to</c>, a stream stops before it has sent more vertices than this.</summary>
    public const int DefaultVertices = 250_000;

    /// <summary>No stream goes on to more vertices than this, since both ends hold the whole map in memory.</summary>
    public const int MostVertices = 5_000_000;

    private const int BaseVertices = 5000;
    private const int BaseBytes = 28_500;

    private readonly Manifest manifest;
    private readonly byte? from;
    private readonly byte? to;

    /// <summary>Both tolerances are in pixels at zoom 0.</summary>
    /// <exception cref="MapException">They do not make a range.</exception>
    public MapStream(Manifest manifest, double? from, double? to)
    {
        if (from is not (null or >= 0) || to is not (null or >= 0))
            throw new MapException("'from' and 'to' are tolerances in pixels at zoom 0, and must be 0 or more.");
        if (to > from)
            throw new MapException("The stream goes from coarse to fine, so 'to' cannot be greater than 'from'.");

        this.manifest = manifest;
        this.from = ThresholdOf(from);
        this.to = ThresholdOf(to);
    }

    private byte Last => to ?? TagCode.Finest;

    /// <summary>Write and flush each frame as it comes.</summary>
    public async IAsyncEnumerable<ReadOnlyMemory<byte>> Frames(
        Func<ChunkKey, CancellationToken, ValueTask<Chunk>> load,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        var chunks = new StreamChunks(load, cancel);
        var labeller = new Labeller();
        var levels = new StreamLevels(manifest.Tree, chunks);
        var states = new StateReader(manifest.Tree, chunks, labeller);
        var frames = new StreamFrames(manifest, labeller);

        byte threshold = from ?? TagCode.Coarsest;
        long limit = await Limit(levels, threshold);
        MapState state = await states.Read(threshold);
        yield return frames.Header(from);
        if (from is null)
        {
            (threshold, state, byte[] first) = await Base(levels, states, frames);
            yield return first;
        }

        while (await NextThreshold(levels, threshold, limit) is { } next)
        {
            MapState finer = await states.Read(next);
            byte[] batch = frames.Batch(state, finer, next);
            state = finer;
            threshold = next;
            yield return batch;
        }

        yield return StreamFrames.End(threshold, await levels.HasFiner(threshold));
    }

    private static byte? ThresholdOf(double? tolerance) =>
        tolerance is { } pixels ? TagCode.OfTolerance(pixels, 0) : null;

    /// <summary>The most vertices that a stream which starts at a threshold may take the map to.</summary>
    private async Task<long> Limit(StreamLevels levels, byte start)
    {
        long held = await levels.Count(start, MostVertices);
        if (held > MostVertices)
        {
            throw new MapException(
                $"At that tolerance the map has over {MostVertices:N0} vertices, which is the limit of a stream. "
                    + "Use tiles."
            );
        }

        return to is null ? Math.Min(held + DefaultVertices, MostVertices) : MostVertices;
    }

    /// <summary>The finest map that fits, or else the coarsest that shows anything.</summary>
    private async Task<(byte Threshold, MapState State, byte[] Frame)> Base(
        StreamLevels levels,
        StateReader states,
        StreamFrames frames
    )
    {
        byte coarsest = await levels.FinestWithin(0, TagCode.Coarsest, Last);
        if (coarsest > Last && await levels.Count(coarsest, limit: 0) == 0)
            coarsest--;

        for (byte threshold = await levels.FinestWithin(BaseVertices, coarsest, Last); ; threshold++)
        {
            MapState state = await states.Read(threshold);
            byte[] frame = frames.Batch(MapState.Empty(), state, threshold);
            if (threshold == coarsest || Compression.Gzip(frame).Length <= BaseBytes)
                return (threshold, state, frame);
        }
    }

    /// <summary>
    /// A batch is finer than the last even if that overshoots its share, unless it would pass the limit.
    /// </summary>
    private async Task<byte?> NextThreshold(StreamLevels levels, byte threshold, long limit)
    {
        if (threshold <= Last)
            return null;

        byte finer = (byte)(threshold - 1);
        long least = await levels.Count(finer, limit);
        if (least > limit)
            return null;

        long doubled = 2 * await levels.Count(threshold, limit);
        long share = Math.Max(doubled, Math.Max(least, BaseVertices));
        return await levels.FinestWithin(Math.Min(share, limit), finer, Last);
    }
}
