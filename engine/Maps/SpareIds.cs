namespace TopoTiles.Engine.Maps;

/// <summary>
/// The ids of a layer's features that came with none. Each takes its position in the layer, from 1, unless that is
/// another feature's own id. Then it takes the next number after the last position that no feature has.
/// </summary>
internal sealed class SpareIds
{
    private readonly Dictionary<ulong, ulong> replacements = [];

    public SpareIds(IReadOnlyList<FeatureBatch> batches)
    {
        int count = batches.Sum(batch => batch.Count);
        int owners = batches.Sum(batch => batch.Entries.Count(entry => entry.HasOwnId));
        if (owners == 0 || owners == count)
            return;

        HashSet<ulong> taken =
        [
            .. batches.SelectMany(batch => batch.Entries).Where(entry => entry.HasOwnId).Select(entry => entry.Id),
        ];
        ulong position = 0;
        ulong free = (ulong)count + 1;
        foreach (FeatureBatch batch in batches)
        {
            for (int i = 0; i < batch.Count; i++)
            {
                position++;
                bool hasOwnId = !batch.IsBarePoints && batch.Entries[i].HasOwnId;
                if (hasOwnId || !taken.Contains(position))
                    continue;
                while (taken.Contains(free))
                    free++;
                replacements[position] = free++;
            }
        }
    }

    /// <summary>The id for the feature at an index in the layer.</summary>
    public ulong For(int index)
    {
        ulong position = (ulong)index + 1;
        return replacements.TryGetValue(position, out ulong replacement) ? replacement : position;
    }
}
