using System.Runtime.InteropServices;
using NetTopologySuite.IO.VectorTiles.Mapbox;
using TopoTiles.Engine.Maps;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>
/// The distinct attribute values of one layer of a tile. In the end they are sorted, attribute by attribute, with the
/// attributes of fewest values first. That gives common values short indices, and puts like ones together for gzip.
/// </summary>
internal sealed class ValueTable
{
    private readonly Dictionary<Value, int> numbers = [];
    private readonly List<Entry> entries = [];

    /// <summary>Returns a number for the value, which <see cref="MoveTo"/> turns into its index.</summary>
    public int Add(int key, in AttributeReader attribute)
    {
        var value = Value.Of(attribute);
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(numbers, value, out bool known);
        if (!known)
        {
            number = entries.Count;
            entries.Add(new Entry(key, value, number));
        }

        return number;
    }

    /// <summary>Gives the values to a layer that has its keys, and empties the table. Returns each number's index.</summary>
    public int[] MoveTo(Tile.Layer layer)
    {
        int[] valuesOfKey = new int[layer.Keys.Count];
        foreach (Entry entry in entries)
            valuesOfKey[entry.Key]++;
        entries.Sort(Compare);

        int[] indices = new int[entries.Count];
        foreach (Entry entry in entries)
        {
            indices[entry.Number] = layer.Values.Count;
            layer.Values.Add(entry.Value.ToMessage());
        }

        numbers.Clear();
        entries.Clear();
        return indices;

        int Compare(Entry a, Entry b)
        {
            if (a.Key == b.Key)
                return a.Value.CompareTo(b.Value);
            int byCount = valuesOfKey[a.Key].CompareTo(valuesOfKey[b.Key]);
            return byCount != 0 ? byCount : a.Key.CompareTo(b.Key);
        }
    }

    /// <summary>A value, with the key that first had it.</summary>
    private readonly record struct Entry(int Key, Value Value, int Number);

    private readonly record struct Value(AttributeKind Kind, long Bits = 0, string? Text = null)
    {
        public static Value Of(in AttributeReader attribute) =>
            attribute.Kind switch
            {
                AttributeKind.Text or AttributeKind.Json => new(AttributeKind.Text, Text: attribute.Text),
                AttributeKind.Integer => new(attribute.Kind, attribute.Integer),
                AttributeKind.Unsigned => new(attribute.Kind, (long)attribute.Unsigned),
                AttributeKind.Real => new(attribute.Kind, BitConverter.DoubleToInt64Bits(attribute.Real)),
                _ => new(attribute.Kind),
            };

        public int CompareTo(Value other)
        {
            if (Kind != other.Kind)
                return Kind - other.Kind;
            return Kind == AttributeKind.Text ? string.CompareOrdinal(Text, other.Text) : Bits.CompareTo(other.Bits);
        }

        public Tile.Value ToMessage() =>
            Kind switch
            {
                AttributeKind.Text => new Tile.Value { StringValue = Text },
                AttributeKind.Integer when Bits < 0 => new Tile.Value { SintValue = Bits },
                AttributeKind.Integer => new Tile.Value { IntValue = Bits },
                AttributeKind.Unsigned => new Tile.Value { UintValue = (ulong)Bits },
                AttributeKind.Real => new Tile.Value { DoubleValue = BitConverter.Int64BitsToDouble(Bits) },
                _ => new Tile.Value { BoolValue = Kind == AttributeKind.True },
            };
    }
}
