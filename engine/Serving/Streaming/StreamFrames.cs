using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>Writes the three kinds of frame of docs/stream.md.</summary>
internal sealed class StreamFrames(Manifest manifest, Labeller labeller)
{
    private const int Version = 1;

    // From the least tolerance that means a threshold to about the middle of those that do.
    private const double HalfAStep = 1.04;

    private enum Kind : byte
    {
        Header = (byte)'H',
        Batch = (byte)'B',
        End = (byte)'E',
    }

    public static byte[] End(byte threshold, bool hasMore) =>
        Frame(Kind.End, new JsonObject { ["tolerance"] = ToleranceOf(threshold), ["more"] = hasMore });

    public byte[] Header(byte? from)
    {
        Bounds bounds = manifest.Bounds;
        var header = new JsonObject
        {
            ["format"] = "topotiles-stream",
            ["version"] = Version,
            ["from"] = from is { } start ? ToleranceOf(start) : null,
            ["bounds"] = new JsonArray(bounds.West, bounds.South, bounds.East, bounds.North),
            ["layers"] = new JsonArray([.. manifest.Layers.Select(layer => JsonValue.Create(layer.Name))]),
            ["attribution"] = manifest.Attribution,
        };
        return Frame(Kind.Header, header);
    }

    /// <summary>The <paramref name="threshold"/> is that of <paramref name="after"/>.</summary>
    public byte[] Batch(MapState before, MapState after, byte threshold)
    {
        var payload = new ByteWriter();
        payload.Real(ToleranceOf(threshold));
        new BatchWriter(before, after, labeller).WriteTo(payload, manifest.Layers);
        return Frame(Kind.Batch, payload.Written);
    }

    /// <summary>A short number that comes back as the same threshold.</summary>
    private static double ToleranceOf(byte threshold)
    {
        double pixels = HalfAStep * Math.Sqrt(TagCode.SquarePixels(threshold, 0));
        return double.Parse(pixels.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }

    private static byte[] Frame(Kind kind, JsonObject json) => Frame(kind, Encoding.UTF8.GetBytes(json.ToJsonString()));

    private static byte[] Frame(Kind kind, ReadOnlySpan<byte> payload)
    {
        Span<byte> length = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(length, payload.Length);
        return [(byte)kind, .. length, .. payload];
    }
}
