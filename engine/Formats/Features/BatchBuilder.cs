using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopoTiles.Engine.Formats.Text;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.Features;

/// <summary>
/// What every reader writes features to: positions, <see cref="EndPart"/>, attributes, <see cref="EndFeature"/>.
/// Its buffers are used again after each <see cref="Seal"/>. One thread uses it at a time.
/// </summary>
internal sealed class BatchBuilder(ReadOptions options)
{
    private const int FullCount = 1 << 16;
    private const int FullBytes = 1 << 20;
    private const int HugeBytes = 8 * FullBytes;
    private const int FirstCapacity = 256;

    private readonly List<PartEntry> parts = [];
    private readonly List<FeatureEntry> entries = [];
    private readonly List<long> lastUserOfKey = [];

    /// <summary>By position, as far as the last that has a height.</summary>
    private readonly List<double> heights = [];
    private AttributeWriter attributes = new();
    private Position[] positions = new Position[FirstCapacity];
    private int positionCount,
        partStart;
    private long featureNumber = 1;
    private bool isBarePoints = true;

    public KeyTable Keys { get; } = new(options);

    public Utf8Repair Repair { get; } = new();

    /// <summary>Tiles and control points have no heights, and then a reader need not look for them.</summary>
    public bool KeepsHeights { get; } = options.KeepCoordinates && !options.SkipAttributes;

    /// <summary>Only a map that is to be tiled has any use for a feature's <c>tippecanoe</c> member.</summary>
    public bool KeepsTippecanoe { get; } = !options.KeepCoordinates && !options.SkipAttributes;

    /// <summary>Whether a position had a measure, or some other number after its height, which is not kept.</summary>
    public bool DroppedMeasures { get; private set; }

    /// <summary>The coordinate systems that features or geometries declared for themselves.</summary>
    public List<string> Systems { get; } = [];

    /// <summary>Whether a feature of this batch gave one attribute twice.</summary>
    public bool HasRepeatedKeys { get; private set; }

    public bool IsEmpty => entries.Count == 0;

    public bool IsFull =>
        positionCount >= FeatureBatch.FullPositions || entries.Count >= FullCount || attributes.Length >= FullBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double x, double y)
    {
        if (positionCount == positions.Length)
            Grow();
        positions[positionCount++] = new(x, y);
    }

    public void Add(Position place) => Add(place.X, place.Y);

    /// <summary>Gives a height to the position just added. One that is not finite is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetHeight(double height)
    {
        if (!KeepsHeights || !double.IsFinite(height))
            return;
        PadHeights(positionCount - 1);
        heights.Add(height);
    }

    /// <summary>Notes a measure that is passed over. One that is not finite is none.</summary>
    public void DropMeasure(double measure) => DroppedMeasures |= double.IsFinite(measure);

    /// <summary>Forgets the positions and parts of the feature that is being read. Its attributes stay.</summary>
    public void DropGeometry()
    {
        CollectionsMarshal.SetCount(parts, entries.Count == 0 ? 0 : entries[^1].PartsEnd);
        partStart = parts.Count == 0 ? 0 : parts[^1].PositionsEnd;
        positionCount = partStart;
        CollectionsMarshal.SetCount(heights, Math.Min(heights.Count, positionCount));
    }

    /// <summary>Makes a part of the positions added since the last one. With none there is no part, and the answer is false.</summary>
    public bool EndPart(PartKind kind)
    {
        if (positionCount == partStart)
            return false;
        parts.Add(new(kind, partStart = positionCount));
        return true;
    }

    /// <summary>Ends a ring of a polygon, whose first ring with any positions is its shell.</summary>
    public void EndRing(ref bool hasShell) => hasShell |= EndPart(hasShell ? PartKind.Hole : PartKind.Shell);

    public void EndFeature(GeometryType type, ulong? id = null)
    {
        entries.Add(new(id.GetValueOrDefault(), id.HasValue, type, ZoomRange.All, parts.Count, attributes.Length));
        isBarePoints &=
            type == GeometryType.Point && id is null && attributes.Length == 0 && positionCount == entries.Count;
        featureNumber++;
    }

    public void Null(int key)
    {
        if (Takes(key))
            attributes.Null(key);
    }

    public void Boolean(int key, bool value)
    {
        if (Takes(key))
            attributes.Boolean(key, value);
    }

    public void Integer(int key, long value)
    {
        if (Takes(key))
            attributes.Integer(key, value);
    }

    public void Unsigned(int key, ulong value)
    {
        if (value <= long.MaxValue)
            Integer(key, (long)value);
        else if (Takes(key))
            attributes.Unsigned(key, value);
    }

    /// <summary>A value that is not finite is how many programs write a missing one, so it becomes null.</summary>
    public void Real(int key, double value)
    {
        if (!double.IsFinite(value))
            Null(key);
        else if (Takes(key))
            attributes.Real(key, value);
    }

    public void Text(int key, string value)
    {
        if (Takes(key))
            attributes.Text(key, value);
    }

    public void Text(int key, ReadOnlySpan<byte> validUtf8)
    {
        if (Takes(key))
            attributes.Text(key, validUtf8);
    }

    public void Json(int key, ReadOnlySpan<byte> validUtf8)
    {
        if (Takes(key))
            attributes.Json(key, validUtf8);
    }

    /// <summary>Takes the features ended so far.</summary>
    /// <param name="spill">Where they are to wait, if not in memory.</param>
    /// <param name="repack">Gives them other attributes, if they need them. It is not shown their positions.</param>
    public StoredBatch Seal(Spill? spill, Func<FeatureBatch, FeatureBatch>? repack = null)
    {
        FeatureBatch batch = isBarePoints
            ? new([], [], [], [])
            : new([], [.. parts], [.. entries], attributes.Finish());
        if (heights.Count > 0)
        {
            PadHeights(positionCount);
            batch = batch with { Heights = [.. heights] };
            heights.Clear();
        }

        var stored = new StoredBatch(positions.AsSpan(0, positionCount), repack?.Invoke(batch) ?? batch, spill);
        parts.Clear();
        entries.Clear();
        (positionCount, partStart, isBarePoints, HasRepeatedKeys) = (0, 0, true, false);
        if (stored.PositionCount > FeatureBatch.HugePositions || batch.Attributes.Length > HugeBytes)
            ReleaseBuffers();
        return stored;
    }

    /// <summary>Lets go of the room that earlier batches needed. The builder must be empty.</summary>
    public void ReleaseBuffers()
    {
        positions = new Position[FirstCapacity];
        attributes = new();
        parts.TrimExcess();
        entries.TrimExcess();
        heights.TrimExcess();
    }

    private bool Takes(int key)
    {
        if (key == KeyTable.Dropped)
            return false;
        while (lastUserOfKey.Count <= key)
            lastUserOfKey.Add(0);
        ref long lastUser = ref CollectionsMarshal.AsSpan(lastUserOfKey)[key];
        HasRepeatedKeys |= lastUser == featureNumber;
        lastUser = featureNumber;
        return true;
    }

    private void PadHeights(int count)
    {
        while (heights.Count < count)
            heights.Add(double.NaN);
    }

    private void Grow()
    {
        options.Limits.Vertices.Check(positionCount + 1L);
        options.Limits.HeldVertices.Check(positionCount + 1L);
        long most = Math.Min(options.Limits.Vertices.Most, options.Limits.HeldVertices.Most);
        Position[] larger = FlatArray.Uninitialized<Position>((int)Math.Min(2L * positionCount, most));
        positions.CopyTo(larger, 0);
        positions = larger;
    }
}
