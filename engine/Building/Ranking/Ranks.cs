namespace TopoTiles.Engine.Building.Ranking;

/// <summary>The map at a threshold is the vertices whose tags are above it, and every such map is sound.</summary>
/// <param name="Tags">Each vertex's tag, never above its chain's. Infinity is for never removed.</param>
/// <param name="Order">
/// The vertices that were removed one by one. Of those with equal tags, any leading part may go alone.
/// </param>
/// <param name="Corrections">
/// The exceptions to that: vertices that may only go together with the next in the order.
/// </param>
internal sealed record Ranks(double[] Tags, ReadOnlyMemory<int> Order, HashSet<int>? Corrections = null);
