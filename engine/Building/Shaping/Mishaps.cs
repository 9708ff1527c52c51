using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Shaping;

/// <summary>Counts the features of a layer for which an option could not be followed.</summary>
internal sealed class Mishaps
{
    // By the option's place, and what is done instead.
    private readonly OrderedDictionary<(string Place, string Outcome), Tally> tallies = [];

    public void Add(string place, string outcome, ulong feature, string cause) =>
        Add((place, outcome), new Tally(1, feature, cause));

    /// <summary>Takes in those of the features that follow.</summary>
    public void Add(Mishaps later)
    {
        foreach (((string, string) key, Tally tally) in later.tallies)
            Add(key, tally);
    }

    public IEnumerable<string> Warnings(string layer) =>
        tallies.Select(each =>
            $"In {each.Key.Place}: it fails for {each.Value.Count:N0} of the features of {Excerpt.Of(layer)}, which "
            + $"{each.Key.Outcome}. For feature {each.Value.FirstFeature}, {each.Value.FirstCause}."
        );

    private void Add((string, string) key, Tally more) =>
        tallies[key] = tallies.TryGetValue(key, out Tally known)
            ? known with
            {
                Count = known.Count + more.Count,
            }
            : more;

    private readonly record struct Tally(long Count, ulong FirstFeature, string FirstCause);
}
