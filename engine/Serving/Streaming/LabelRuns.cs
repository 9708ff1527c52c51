using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>Writes the two blocks of a batch that give edges other sets than they inherit.</summary>
internal sealed class LabelRuns(Labeller labeller)
{
    // For each set, how many the batch defined before it.
    private readonly Dictionary<int, int> defined = [];
    private int lastFirstMember;

    public ByteWriter Runs { get; } = new();

    public ByteWriter Sets { get; } = new();

    /// <summary>Both have a label for each edge.</summary>
    public void Write(EdgeLabel[] inherited, List<EdgeLabel> labels)
    {
        WriteList(inherited, labels, label => label.Left);
        WriteList(inherited, labels, label => label.Right);
        WriteList(inherited, labels, label => label.Lines);
    }

    private void WriteList(EdgeLabel[] inherited, List<EdgeLabel> labels, Func<EdgeLabel, int> setOf)
    {
        int previousEnd = 0;
        int edge = 0;
        while (edge < inherited.Length)
        {
            int start = edge;
            int set = setOf(labels[start]);
            while (edge < inherited.Length && setOf(labels[edge]) == set && setOf(inherited[edge]) != set)
                edge++;
            if (edge == start)
            {
                edge++;
                continue;
            }

            Runs.Count(edge - start);
            Runs.Count(start - previousEnd);
            WriteSet(set);
            previousEnd = edge;
        }

        Runs.Count(0);
    }

    private void WriteSet(int set)
    {
        if (defined.TryGetValue(set, out int number))
        {
            Sets.Count(defined.Count - number);
            return;
        }

        defined.Add(set, defined.Count);
        int[] members = labeller[set];
        Sets.Count(0);
        Sets.Count(members.Length);
        int previous = lastFirstMember;
        foreach (int member in members)
        {
            Sets.Signed(member - previous);
            previous = member;
        }

        if (members.Length > 0)
            lastFirstMember = members[0];
    }
}
