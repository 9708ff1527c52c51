using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// Writes what a finer state of the map has beyond a coarser one, in the format of docs/stream.md. A batch refers only to
/// the coarser state, never to how the client came by it, so a stream can resume at any threshold.
/// </summary>
internal sealed class BatchWriter(MapState before, MapState after, IdSets sets)
{
    private readonly ByteWriter insertions = new(),
        chains = new(),
        references = new(),
        xs = new(),
        ys = new(),
        runs = new(),
        members = new(),
        points = new();

    // Where each place first stands in the batch's table of vertices.
    private readonly Dictionary<Position, int> known = [];
    private readonly Dictionary<int, int> setNumbers = [];

    // The label that each edge has before the batch says otherwise: that of the edge that it refines, or none.
    private readonly EdgeLabel[] inherited = new EdgeLabel[after.Labels.Count];
    private int tableSize,
        lastReference,
        lastMember;
    private Position pen;

    public void WriteTo(ByteWriter payload, IReadOnlyList<LayerInfo> layers)
    {
        List<int> arrivals = [];
        bool anyArrive = after.Chains.Count > before.Chains.Count;
        for (int chain = 0, old = 0; chain < after.Chains.Count; chain++)
        {
            if (old < before.Chains.Count && before.ChainIds[old] == after.ChainIds[chain])
                Refine(old++, chain, anyArrive);
            else
                arrivals.Add(chain);
        }

        pen = default;
        for (int i = 0; i < arrivals.Count; i++)
        {
            chains.Count(i == 0 ? arrivals[i] : arrivals[i] - arrivals[i - 1] - 1);
            AddChain(after.Chains[arrivals[i]]);
        }

        Relabel(label => label.Left);
        Relabel(label => label.Right);
        Relabel(label => label.Lines);

        int lastFeature = 0;
        foreach (
            (int feature, Position at) in after
                .Points.Except(before.Points)
                .OrderBy(point => (point.Feature, point.At.X, point.At.Y))
        )
        {
            points.Count(feature - lastFeature);
            MoveTo(at);
            lastFeature = feature;
        }

        payload.Block(NewFeatures(layers));
        foreach (ByteWriter column in new[] { insertions, chains, references, runs, members, points, xs, ys })
            payload.Block(column.Written);
    }

    private static void WriteValue(Utf8JsonWriter json, in AttributeReader attribute)
    {
        switch (attribute.Kind)
        {
            case AttributeKind.False or AttributeKind.True:
                json.WriteBooleanValue(attribute.Kind == AttributeKind.True);
                break;
            case AttributeKind.Integer:
                json.WriteNumberValue(attribute.Integer);
                break;
            case AttributeKind.Unsigned:
                json.WriteNumberValue(attribute.Unsigned);
                break;
            case AttributeKind.Real when double.IsFinite(attribute.Real):
                json.WriteNumberValue(attribute.Real);
                break;
            case AttributeKind.Text or AttributeKind.Json:
                json.WriteStringValue(attribute.Text);
                break;
            default:
                json.WriteNullValue();
                break;
        }
    }

    private void MoveTo(Position position)
    {
        xs.Signed((long)(position.X - pen.X));
        ys.Signed((long)(position.Y - pen.Y));
        pen = position;
    }

    private void Refine(int old, int chain, bool keepsTable)
    {
        ReadOnlySpan<Position> coarse = before.Chains[old],
            fine = after.Chains[chain];
        for (int edge = 0, at = 0; edge < coarse.Length - 1; edge++)
        {
            int start = at;
            pen = coarse[edge];
            while (fine[++at] != coarse[edge + 1])
                MoveTo(fine[at]);
            insertions.Count(at - start - 1);
            inherited
                .AsSpan(after.FirstEdge(chain) + start, at - start)
                .Fill(before.Labels[before.FirstEdge(old) + edge]);
        }

        foreach (Position position in keepsTable ? fine : [])
            known.TryAdd(position, tableSize++);
    }

    private void AddChain(ReadOnlySpan<Position> chain)
    {
        chains.Count(chain.Length);
        foreach (Position position in chain)
        {
            if (known.TryAdd(position, tableSize++))
            {
                references.Signed(0);
                MoveTo(position);
                continue;
            }

            int step = known[position] - lastReference;
            references.Signed(step >= 0 ? step + 1 : step);
            (lastReference, pen) = (known[position], position);
        }
    }

    private void Relabel(Func<EdgeLabel, int> setOf)
    {
        for (int edge = 0, done = 0; edge < inherited.Length; edge++)
        {
            int set = setOf(after.Labels[edge]),
                start = edge;
            if (set == setOf(inherited[edge]))
                continue;
            while (
                edge + 1 < inherited.Length && setOf(after.Labels[edge + 1]) == set && setOf(inherited[edge + 1]) != set
            )
                edge++;
            runs.Count(edge + 1 - start);
            runs.Count(start - done);
            done = edge + 1;

            bool isNew = setNumbers.TryAdd(set, setNumbers.Count);
            members.Count(isNew ? 0 : setNumbers.Count - setNumbers[set]);
            if (isNew)
                Define(sets[set]);
        }

        runs.Count(0);
    }

    private void Define(int[] set)
    {
        members.Count(set.Length);
        for (int i = 0; i < set.Length; i++)
            members.Signed(set[i] - (i == 0 ? lastMember : set[i - 1]));
        if (set.Length > 0)
            lastMember = set[0];
    }

    private ReadOnlySpan<byte> NewFeatures(IReadOnlyList<LayerInfo> layers)
    {
        var text = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(
            text,
            new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
        );
        (int Index, ulong Id) last = default;
        json.WriteStartArray();
        foreach (int index in after.Features.Keys.Except(before.Features.Keys).Order())
        {
            MapFeature feature = after.Features[index];
            json.WriteStartArray();
            json.WriteNumberValue(index - last.Index);
            json.WriteNumberValue(feature.Layer);
            if (feature.Id == last.Id + (ulong)(index - last.Index))
                json.WriteNullValue();
            else
                json.WriteNumberValue(feature.Id);

            json.WriteStartObject();
            for (var attribute = new AttributeReader(feature.Attributes.Span); attribute.MoveNext(); )
            {
                if (attribute.Kind == AttributeKind.Null)
                    continue;
                json.WritePropertyName(layers[feature.Layer].Fields[attribute.Key].Name);
                WriteValue(json, attribute);
            }

            json.WriteEndObject();
            json.WriteEndArray();
            last = (index, feature.Id);
        }

        json.WriteEndArray();
        json.Flush();
        return text.WrittenSpan;
    }
}
