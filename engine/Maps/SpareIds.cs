using System.Collections;

namespace TopoTiles.Engine.Maps;

/// <summary>
/// The ids of a layer's features that came with none. Each takes its position in the layer, from 1, unless that is
/// another feature's own id. Then it takes the next number after the last position that no feature has.
/// </summary>
internal sealed class SpareIds
{
    /// <summary>The positions that are another feature's own id, in order.</summary>
    private readonly List<int> displaced = [];

    /// <summary>The id for each of those.</summary>
    private readonly List<int> replacements = [];

    public SpareIds(IReadOnlyList<StoredBatch> batches)
    {
        int count = batches.Sum(batch => batch.Count);
        int owners = batches.Sum(batch => batch.OwnIds);
        if (owners == 0 || owners == count)
            return;

        // An own id either displaces one feature or is stepped over once, so no replacement is higher than this.
        BitArray taken = OwnIds(batches, highest: count + owners);
        int position = 0;
        int free = count + 1;
        foreach (StoredBatch batch in batches)
        {
            FeatureEntry[] entries = batch.LoadEntries();
            for (int i = 0; i < batch.Count; i++)
            {
                position++;
                bool hasOwnId = !batch.IsBarePoints && entries[i].HasOwnId;
                if (hasOwnId || !taken[position])
                    continue;
                while (taken[free])
                    free++;
                displaced.Add(position);
                replacements.Add(free++);
            }
        }
    }

    /// <summary>The id for the feature at an index in the layer.</summary>
    public ulong For(int index)
    {
        int position = index + 1;
        int found = displaced.Count == 0 ? -1 : displaced.BinarySearch(position);
        return (ulong)(found < 0 ? position : replacements[found]);
    }

    private static BitArray OwnIds(IReadOnlyList<StoredBatch> batches, int highest)
    {
        var taken = new BitArray(highest + 1);
        foreach (FeatureEntry entry in batches.SelectMany(batch => batch.LoadEntries()))
        {
            if (entry.HasOwnId && entry.Id <= (ulong)highest)
                taken[(int)entry.Id] = true;
        }

        return taken;
    }
}
