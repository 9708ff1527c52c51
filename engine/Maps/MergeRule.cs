namespace TopoTiles.Engine.Maps;

/// <summary>Where a face goes when it leaves.</summary>
internal enum MergeRule
{
    /// <summary>Into one neighbour.</summary>
    Whole,

    /// <summary>A thin face is divided among its neighbours. Any other goes whole.</summary>
    Split,
}
