namespace TopoTiles.Engine.Plane.Graphs;

/// <summary>Union-find over the integers below a count.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] parents = [.. Enumerable.Range(0, count)];

    public int Find(int member)
    {
        while (parents[member] != member)
        {
            // Skipping every other step halves the path for the next search.
            int grandparent = parents[parents[member]];
            parents[member] = grandparent;
            member = grandparent;
        }

        return member;
    }

    /// <summary>Joins two sets. The result goes by the name that <paramref name="survivor"/>'s set had.</summary>
    public void Join(int member, int survivor)
    {
        int root = Find(survivor);
        parents[Find(member)] = root;
    }
}
