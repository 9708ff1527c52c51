using TopoTiles.Engine.Formats.Features;
using TopoTiles.Engine.Formats.GeoJson;
using TopoTiles.Engine.Formats.Json;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Formats.TopoJson;

/// <summary>A topology's arcs and transform, which may come before or after the objects that use them.</summary>
internal sealed class TopoJsonArcs(MapBuilder map)
{
    private readonly List<Part> arcs = [];

    /// <summary>The arrays that the arcs lie in, to be decoded in place.</summary>
    private readonly List<FeatureBatch> arcBatches = [];
    private (Position Scale, Position Translate)? transform;
    private long positions;
    private bool arcsHaveHeights;

    public void ReadArcs(JsonStream json) =>
        new RunPipeline(map.Options, JsonFeatures.ReadArc, Collect).Run(take =>
            json.SplitArray("an array of arcs", take)
        );

    public bool ReadTransform(ref JsonCursor json)
    {
        if (json.TakeNull())
            return false;
        Position? scale = null,
            translate = null;
        for (bool more = json.Open('{', "a transform"); more; more = json.Next('}'))
        {
            ReadOnlySpan<byte> name = json.Name();
            if (name.SequenceEqual("scale"u8))
                scale = ReadPair(ref json);
            else if (name.SequenceEqual("translate"u8))
                translate = ReadPair(ref json);
            else
                json.Skip();
        }

        transform =
            scale is null || translate is null
                ? throw json.Error("a transform needs a \"scale\" and a \"translate\"")
                : (scale.Value, translate.Value);
        return true;
    }

    /// <summary>Replaces the arc indexes in the layers' lines and rings with the arcs' positions.</summary>
    public void Expand(List<LayerBuilder> layers)
    {
        if (transform is not null)
            arcBatches.ForEach(Decode);

        // A small file can use a long arc many times, so all are counted before any is copied.
        layers.ForEach(Count);
        foreach (LayerBuilder layer in layers)
        {
            StoredBatch[] expanded = [.. layer.Batches.SelectMany(Expand)];
            layer.Batches.Clear();
            layer.Batches.AddRange(expanded);
        }
    }

    private static Position ReadPair(ref JsonCursor json)
    {
        var numbers = new List<double>();
        for (bool more = json.Open('[', "two numbers in an array"); more; more = json.Next(']'))
            numbers.Add(json.Finite());
        return numbers.Count < 2 ? throw json.Error("expected two numbers") : new(numbers[0], numbers[1]);
    }

    private void Collect(BatchBuilder builder)
    {
        map.Note(builder);
        FeatureBatch batch = builder.Seal(spill: null).Load();
        positions += Math.Max(batch.Positions.Length, batch.Count);
        map.Limits.Vertices.Check(positions);
        map.Limits.HeldVertices.Check(positions);
        int parts = 0;
        foreach (FeatureEntry entry in batch.Entries)
            arcs.Add(entry.PartsEnd > parts ? batch.PartAt(parts++) : default);
        arcBatches.Add(batch);
        arcsHaveHeights |= batch.Heights.Length > 0;
    }

    /// <summary>Only x and y are quantised. A height is as it was written.</summary>
    private void Decode(FeatureBatch batch)
    {
        for (int arc = 0; arc < batch.Parts.Length; arc++)
        {
            Position sum = default;
            foreach (ref Position step in batch.PositionsOf(arc).Span)
            {
                sum = new(sum.X + step.X, sum.Y + step.Y);
                step = Transform(sum);
            }
        }
    }

    private Position Transform(Position quantised)
    {
        if (transform is not var (scale, translate))
            return quantised;
        Position at = new((quantised.X * scale.X) + translate.X, (quantised.Y * scale.Y) + translate.Y);
        return double.IsFinite(at.X) && double.IsFinite(at.Y)
            ? at
            : throw new MapException("The topology's transform gives coordinates that are not finite.");
    }

    /// <summary>Checks a layer's arc indexes, and counts the positions that they stand for against the limit.</summary>
    private void Count(LayerBuilder layer)
    {
        int before = 0;
        foreach (FeatureBatch batch in layer.Batches.Select(stored => stored.Load()))
        {
            long added = 0;
            for (int part = 0, at = 0; part < batch.Parts.Length; at = batch.Parts[part++].PositionsEnd)
            {
                for (; at < batch.Parts[part].PositionsEnd && batch.Parts[part].Kind != PartKind.Points; at++)
                {
                    double index = batch.Positions[at].X;
                    string? fault =
                        !double.IsInteger(index) || index >= arcs.Count || index < -arcs.Count
                            ? $"the topology has {arcs.Count} arcs"
                        : Arc(index).Positions.IsEmpty ? "that arc has no positions"
                        : null;
                    if (fault is not null)
                        throw new MapException(
                            $"Geometry {before + batch.FeatureAt(at) + 1} of the object {Excerpt.Of(layer.Name)} uses arc {index}, but {fault}."
                        );
                    added += Arc(index).Positions.Length - 1;
                }
            }

            map.Count(0, added, 0);
            before += batch.Count;
        }
    }

    /// <summary>A few indexes can stand for many positions, so one batch may become several. It is used up.</summary>
    private IEnumerable<StoredBatch> Expand(StoredBatch stored)
    {
        if (stored.IsBarePoints)
        {
            stored.ChangePositions(points => Transform(points));
            yield return stored;
            yield break;
        }

        FeatureBatch batch = stored.Load();
        stored.Free();
        for (int first = 0, end = 0; first < batch.Count; first = end)
        {
            long most = 0;
            while (end < batch.Count && most < FeatureBatch.FullPositions)
                most += MostPositions(batch.Feature(end++, spareId: 0));
            map.Cancel.ThrowIfCancellationRequested();
            map.Limits.HeldVertices.Check(most);
            yield return new StoredBatch(Expand(batch.Take(first, end), (int)most), map.Options.Spill);
        }
    }

    private long MostPositions(SourceFeature feature)
    {
        long most = 0;
        foreach (Part part in feature.Parts)
        {
            foreach (Position item in part.Positions.Span)
                most += part.Kind == PartKind.Points ? 1 : Arc(item.X).Positions.Length;
        }

        return most;
    }

    private void Transform(Span<Position> points)
    {
        foreach (ref Position point in points)
            point = Transform(point);
    }

    private FeatureBatch Expand(FeatureBatch batch, int most)
    {
        bool hasHeights = batch.Heights.Length > 0 || arcsHaveHeights;
        var expanded = new Expansion(most, hasHeights);
        var parts = new PartEntry[batch.Parts.Length];
        for (int index = 0; index < parts.Length; index++)
        {
            Part part = batch.PartAt(index);
            if (part.Kind == PartKind.Points)
            {
                Transform(batch.PositionsOf(index).Span);
                expanded.Append(part, isReversed: false);
            }
            else
            {
                foreach (Position item in part.Positions.Span)
                    expanded.Append(Arc(item.X), isReversed: item.X < 0);
            }

            parts[index] = new(part.Kind, expanded.EndPart());
        }

        return expanded.Into(batch with { Parts = parts });
    }

    /// <summary>A negative index is the ones' complement of an arc that is to be reversed.</summary>
    private Part Arc(double index) => arcs[index < 0 ? ~(int)index : (int)index];

    /// <summary>The positions and heights of a batch, as they are joined from arcs.</summary>
    private sealed class Expansion(int most, bool hasHeights)
    {
        private readonly Position[] positions = new Position[most];
        private readonly double[] heights = hasHeights ? new double[most] : [];
        private int count,
            partStart;

        /// <summary>An arc begins where the one before it ended, and that position is kept once.</summary>
        public void Append(Part arc, bool isReversed)
        {
            int length = arc.Positions.Length;
            if (count > partStart && EndsAt(arc, isReversed ? length - 1 : 0))
                count--;
            Span<Position> room = positions.AsSpan(count, length);
            Span<double> heightRoom = hasHeights ? heights.AsSpan(count, length) : default;
            arc.Positions.Span.CopyTo(room);
            if (arc.HasHeights)
                arc.Heights.Span.CopyTo(heightRoom);
            else
                heightRoom.Fill(double.NaN);
            count += length;
            if (!isReversed)
                return;
            room.Reverse();
            heightRoom.Reverse();
        }

        /// <summary>Returns where the part ends.</summary>
        public int EndPart()
        {
            partStart = count;
            return count;
        }

        public FeatureBatch Into(FeatureBatch batch) =>
            batch with
            {
                Positions = count == most ? positions : positions[..count],
                Heights = hasHeights ? heights[..count] : [],
            };

        private bool EndsAt(Part arc, int index) =>
            positions[count - 1] == arc.Positions.Span[index]
            && (!hasHeights || heights[count - 1].Equals(arc.HeightAt(index)));
    }
}
