using System.Runtime.InteropServices;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Shaping;

/// <summary>Copies features into a new batch. Its buffers are used again after each <see cref="Seal"/>.</summary>
internal sealed class BatchWriter
{
    private const int FullBytes = 1 << 20;

    private readonly List<Position> positions = [];
    private readonly List<PartEntry> parts = [];
    private readonly List<FeatureEntry> entries = [];
    private readonly ByteWriter attributes = new();

    public bool IsEmpty => entries.Count == 0;

    public bool IsFull =>
        Math.Max(positions.Count, entries.Count) >= FeatureBatch.FullPositions || attributes.Length >= FullBytes;

    public void Add(in SourceFeature feature)
    {
        attributes.Raw(feature.Attributes.Span);
        entries.Add(FeatureEntry.Of(feature, attributes.Length));
        Extend(feature.Parts);
    }

    /// <summary>Gives the last feature more parts.</summary>
    public void Extend(Part[] more)
    {
        foreach (Part part in more)
        {
            positions.AddRange(part.Positions.Span);
            parts.Add(new PartEntry(part.Kind, positions.Count));
        }

        entries[^1] = entries[^1] with { PartsEnd = parts.Count };
    }

    /// <param name="spill">Where the batch is to wait.</param>
    /// <param name="positionsBefore">See <see cref="StoredBatch.PositionsBefore"/>.</param>
    public StoredBatch Seal(Spill spill, int positionsBefore = 0)
    {
        var rest = new FeatureBatch([], [.. parts], [.. entries], attributes.Written.ToArray());
        var batch = new StoredBatch(CollectionsMarshal.AsSpan(positions), rest, spill)
        {
            PositionsBefore = positionsBefore,
        };
        positions.Clear();
        parts.Clear();
        entries.Clear();
        attributes.Clear();
        if (batch.PositionCount > FeatureBatch.HugePositions)
            positions.TrimExcess();
        return batch;
    }
}
