using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Cells;

/// <summary>Line features that leave together, and go on beyond their cell. No one cell can say when they leave.</summary>
/// <param name="Features">Their places in the map.</param>
/// <param name="Tag">The threshold at which they leave a crowd.</param>
internal sealed record CutStroke(int[] Features, byte Tag);

/// <summary>What a ranked cell hands on to its parent: all that shows in its own tile.</summary>
/// <param name="Cell">The cell, with those under it.</param>
/// <param name="Content">The body of one chunk with all of it, from the threshold of its zoom on.</param>
/// <param name="Rim">The same with only what the tiles around it have in their buffers.</param>
/// <param name="Control">The control points that can still be in anything's way.</param>
/// <param name="Ghosts">The points on its frame that a neighbour draws.</param>
/// <param name="Areas">The whole area of each feature that goes on beyond it, by the feature's place in the map.</param>
/// <param name="CutStrokes">The lines that go on beyond it.</param>
internal sealed record Survivors(
    CellTree Cell,
    Spill.Block Content,
    Spill.Block Rim,
    Spill.Block Control,
    Position[] Ghosts,
    IReadOnlyDictionary<int, float> Areas,
    IReadOnlyList<CutStroke> CutStrokes
)
{
    public TileId Id => Cell.Id;

    /// <summary>Whether the budget has thinned this cell, or any under it.</summary>
    public bool IsThinned { get; init; }

    /// <summary>The length of the lines in the leaves under it.</summary>
    public double SourceLength { get; init; }

    /// <summary>The key of a cell's <see cref="Rim"/>. That of its <see cref="Content"/> is its root's.</summary>
    public static ChunkKey RimOf(TileId cell) => new(cell);

    /// <summary>Taking a line away early is always sound, so the cut strokes' tags need not have been known in ranking.</summary>
    public Chunk Load(ChunkKey key)
    {
        Dictionary<int, byte> tags = [];
        foreach (CutStroke stroke in CutStrokes)
        {
            foreach (int feature in stroke.Features)
                tags[feature] = stroke.Tag;
        }

        Chunk chunk = (key == Cell.Root ? Content : Rim).Read(body => new ChunkReader(body, Wrapping.Format).Read());
        foreach (ref Chunk.Feature feature in chunk.Features.AsSpan())
        {
            if (tags.TryGetValue(feature.Index, out byte tag) && tag < feature.LineTag)
                feature = feature with { LineTag = tag };
        }

        return chunk;
    }

    public void Free()
    {
        Content.Free();
        Rim.Free();
        Control.Free();
    }
}
