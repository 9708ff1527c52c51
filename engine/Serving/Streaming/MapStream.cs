using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>A map from coarse to fine, as the frames of docs/stream.md: a header, a base, batches that about double the detail, and an end.</summary>
internal sealed class MapStream
{
    public const string MediaType = "application/vnd.topotiles.stream";

    /// <summary>With no <c>to</c>, a stream stops before it has sent more vertices than this.</summary>
    public const int DefaultVertices = 250_000;

    /// <summary>No stream goes on to more vertices than this, since both ends hold the whole map in memory.</summary>
    public const int MostVertices = 5_000_000;

    private const int Version = 1,
        BaseVertices = 5000,
        BaseBytes = 28_500;

    private readonly Manifest manifest;
    private readonly byte? from,
        to;
    private readonly IdSets sets = new();

    /// <summary>Both tolerances are in pixels at zoom 0.</summary>
    /// <exception cref="MapException">They do not make a range.</exception>
    public MapStream(Manifest manifest, double? from, double? to)
    {
        if (from is not (null or >= 0) || to is not (null or >= 0))
            throw new MapException("'from' and 'to' are tolerances in pixels at zoom 0, and must be 0 or more.");
        if (to > from)
            throw new MapException("The stream goes from coarse to fine, so 'to' cannot be greater than 'from'.");
        (this.manifest, this.from, this.to) = (manifest, Code(from), Code(to));

        static byte? Code(double? tolerance) => tolerance is { } pixels ? TagCode.OfTolerance(pixels, 0) : null;
    }

    private enum FrameKind : byte
    {
        Header = (byte)'H',
        Batch = (byte)'B',
        End = (byte)'E',
    }

    /// <summary>Write and flush each frame as it comes.</summary>
    public async IAsyncEnumerable<ReadOnlyMemory<byte>> Frames(
        Func<ChunkKey, CancellationToken, ValueTask<Chunk>> load,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        var levels = new StreamLevels(manifest.Tree, load, cancel);
        byte threshold = from ?? TagCode.Coarsest,
            last = to ?? TagCode.Finest;
        long held = await levels.Count(threshold);
        if (held > MostVertices)
            throw new MapException(
                $"At that tolerance the map has over {MostVertices:N0} vertices, which is the limit of a stream. Use tiles."
            );
        long limit = to is null ? Math.Min(held + DefaultVertices, MostVertices) : MostVertices;

        MapState state = await StateAt(threshold);
        yield return Frame(FrameKind.Header, Header());
        if (from is null)
        {
            byte[] first;
            (threshold, state, first) = await Base();
            yield return first;
        }

        // A batch is finer than the last even if that overshoots its share, unless it would pass the limit.
        while (threshold > last)
        {
            long count = await levels.Count(threshold),
                all = await levels.Count((byte)(threshold - 1));
            if (all > limit)
                break;
            threshold = await levels.FinestWithin(
                Math.Min(Math.Max(2 * count, Math.Max(all, BaseVertices)), limit),
                (byte)(threshold - 1),
                last
            );
            MapState finer = await StateAt(threshold);
            yield return Batch(state, finer, threshold);
            state = finer;
        }

        yield return Frame(
            FrameKind.End,
            Utf8(new JsonObject { ["tolerance"] = Tolerance(threshold), ["more"] = await levels.HasFiner(threshold) })
        );

        async Task<MapState> StateAt(byte at) => new(await levels.Chunks(at), at, sets);

        // The finest map that fits, or else the coarsest that shows anything.
        async Task<(byte, MapState, byte[])> Base()
        {
            var nothing = new MapState([], TagCode.Coarsest, sets);
            byte coarsest = await levels.FinestWithin(0, TagCode.Coarsest, last);
            if (coarsest > last && await levels.Count(coarsest) == 0)
                coarsest--;
            for (byte at = await levels.FinestWithin(BaseVertices, coarsest, last); ; at++)
            {
                MapState coarse = await StateAt(at);
                byte[] frame = Batch(nothing, coarse, at);
                if (at == coarsest || Compression.Gzip(frame).Length <= BaseBytes)
                    return (at, coarse, frame);
            }
        }
    }

    /// <summary>A short number in the middle of the tolerances that mean this threshold, so that it comes back as the same one.</summary>
    private static double Tolerance(byte threshold) =>
        double.Parse(
            (1.04 * Math.Sqrt(TagCode.SquarePixels(threshold, 0))).ToString("G3", CultureInfo.InvariantCulture),
            CultureInfo.InvariantCulture
        );

    private static byte[] Utf8(JsonNode json) => System.Text.Encoding.UTF8.GetBytes(json.ToJsonString());

    private static byte[] Frame(FrameKind kind, ReadOnlySpan<byte> payload)
    {
        byte[] frame = [(byte)kind, 0, 0, 0, 0, .. payload];
        BinaryPrimitives.WriteInt32LittleEndian(frame.AsSpan(1), payload.Length);
        return frame;
    }

    private byte[] Header() =>
        Utf8(
            new JsonObject
            {
                ["format"] = "topotiles-stream",
                ["version"] = Version,
                ["from"] = from is { } start ? Tolerance(start) : null,
                ["bounds"] = new JsonArray(
                    manifest.Bounds.West,
                    manifest.Bounds.South,
                    manifest.Bounds.East,
                    manifest.Bounds.North
                ),
                ["layers"] = new JsonArray([.. manifest.Layers.Select(layer => JsonValue.Create(layer.Name))]),
                ["attribution"] = manifest.Attribution,
            }
        );

    private byte[] Batch(MapState before, MapState after, byte threshold)
    {
        var payload = new ByteWriter();
        payload.Real(Tolerance(threshold));
        new BatchWriter(before, after, sets).WriteTo(payload, manifest.Layers);
        return Frame(FrameKind.Batch, payload.Written);
    }
}
