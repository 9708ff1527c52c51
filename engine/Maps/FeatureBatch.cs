using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Maps;

/// <summary>A feature of a batch. Its parts and attributes begin where those of the one before it end.</summary>
internal readonly record struct FeatureEntry(
    ulong Id,
    bool HasOwnId,
    GeometryType Type,
    ZoomRange Zooms,
    int PartsEnd,
    int AttributesEnd
)
{
    /// <summary>Its parts have yet to be counted.</summary>
    public static FeatureEntry Of(in SourceFeature feature, int attributesEnd) =>
        new(feature.Id, feature.HasOwnId, feature.Type, feature.Zooms, PartsEnd: 0, attributesEnd);
}

/// <summary>A part of a batch. Its positions begin where those of the one before it end.</summary>
internal readonly record struct PartEntry(PartKind Kind, int PositionsEnd);

/// <summary>
/// Some thousands of consecutive features in four flat arrays, with no object for each. Bare points, which have
/// neither ids nor attributes, need only the first: such a batch has no entries, and a feature for each position.
/// </summary>
internal sealed record FeatureBatch(Position[] Positions, PartEntry[] Parts, FeatureEntry[] Entries, byte[] Attributes)
{
    /// <summary>A batch is ended once it has this many positions.</summary>
    public const int FullPositions = 1 << 16;

    /// <summary>Only a huge feature gives a batch more positions than this.</summary>
    public const int HugePositions = 1 << 19;

    /// <inheritdoc cref="Part.Heights"/>
    public double[] Heights { get; init; } = [];

    public bool IsBarePoints => Entries.Length == 0;

    public int Count => IsBarePoints ? Positions.Length : Entries.Length;

    /// <summary>The feature at an index. It takes <paramref name="spareId"/> if it has no id of its own.</summary>
    public SourceFeature Feature(int index, ulong spareId)
    {
        if (IsBarePoints)
            return new(spareId, false, GeometryType.Point, [Slice(PartKind.Points, index, index + 1)], default);

        FeatureEntry entry = Entries[index],
            before = index == 0 ? default : Entries[index - 1];
        Part[] parts = entry.PartsEnd == before.PartsEnd ? [] : new Part[entry.PartsEnd - before.PartsEnd];
        for (int i = 0; i < parts.Length; i++)
            parts[i] = PartAt(before.PartsEnd + i);
        ReadOnlyMemory<byte> attributes = Attributes.AsMemory(before.AttributesEnd..entry.AttributesEnd);
        return new(entry.HasOwnId ? entry.Id : spareId, entry.HasOwnId, entry.Type, parts, attributes)
        {
            Zooms = entry.Zooms,
        };
    }

    public Part PartAt(int part) => Slice(Parts[part].Kind, StartOf(part), Parts[part].PositionsEnd);

    public Memory<Position> PositionsOf(int part) => Positions.AsMemory(StartOf(part)..Parts[part].PositionsEnd);

    /// <summary>Has each feature's attributes written anew. This batch is used up.</summary>
    public FeatureBatch Rewrite(Action<ReadOnlySpan<byte>, AttributeWriter> rewrite)
    {
        var writer = new AttributeWriter();
        int start = 0;
        foreach (ref FeatureEntry entry in Entries.AsSpan())
        {
            rewrite(Attributes.AsSpan(start..entry.AttributesEnd), writer);
            start = entry.AttributesEnd;
            entry = entry with { AttributesEnd = writer.Length };
        }

        return this with
        {
            Attributes = writer.Finish(),
        };
    }

    /// <summary>A batch of the features from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public FeatureBatch Take(int first, int end)
    {
        if (end - first == Count)
            return this;

        FeatureEntry before = first == 0 ? default : Entries[first - 1];
        FeatureEntry last = Entries[end - 1];
        Range positions = StartOf(before.PartsEnd)..StartOf(last.PartsEnd);
        PartEntry[] parts = Parts[before.PartsEnd..last.PartsEnd];
        foreach (ref PartEntry part in parts.AsSpan())
            part = part with { PositionsEnd = part.PositionsEnd - positions.Start.Value };

        FeatureEntry[] entries = Entries[first..end];
        foreach (ref FeatureEntry entry in entries.AsSpan())
        {
            entry = entry with
            {
                PartsEnd = entry.PartsEnd - before.PartsEnd,
                AttributesEnd = entry.AttributesEnd - before.AttributesEnd,
            };
        }

        return new(Positions[positions], parts, entries, Attributes[before.AttributesEnd..last.AttributesEnd])
        {
            Heights = Heights.Length == 0 ? [] : Heights[positions],
        };
    }

    /// <summary>The index of the feature that holds a position. It searches, and is meant for messages.</summary>
    public int FeatureAt(int position)
    {
        if (IsBarePoints)
            return position;
        int part = Array.FindIndex(Parts, candidate => candidate.PositionsEnd > position);
        return Array.FindIndex(Entries, entry => entry.PartsEnd > part);
    }

    private int StartOf(int part) => part == 0 ? 0 : Parts[part - 1].PositionsEnd;

    private Part Slice(PartKind kind, int start, int end)
    {
        var part = new Part(kind, Positions.AsMemory(start..end));
        bool hasHeights = Heights.Length > 0 && Heights.AsSpan(start..end).ContainsAnyExcept(double.NaN);
        return hasHeights ? part with { Heights = Heights.AsMemory(start..end) } : part;
    }
}
