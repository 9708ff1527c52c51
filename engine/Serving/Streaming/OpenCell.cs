using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// A cell that has been read for a state. One that serves the state's threshold has its chains at that threshold. One
/// that leaves it to its children has its chains in full detail, with no labels.
/// </summary>
internal sealed class OpenCell(CellTree tree, CellChains chains, OpenCell[] children)
{
    public CellTree Tree => tree;

    public CellChains Chains => chains;

    /// <summary>None if it serves.</summary>
    public OpenCell[] Children => children;

    public bool Serves => children.Length == 0;

    /// <summary>
    /// By the first vertex of an edge: the stretch of a child that refines it. An edge on a seam has none, nor
    /// does a cut of a thin face that this cell made.
    /// </summary>
    public CellStretch?[] Refinements { get; } = new CellStretch?[children.Length == 0 ? 0 : chains.Tags.Count];

    public Position At(int vertex) => chains.Paths.Positions[vertex];

    /// <summary>Whether an edge is in line with a side of this cell, or of one of its children.</summary>
    public bool IsOnSeam(int edge)
    {
        return HasInLine(this) || Array.Exists(children, HasInLine);

        bool HasInLine(OpenCell cell) => SeamSpan.IsOnFrame(cell.Tree.Id.Square, At(edge), At(edge + 1));
    }

    /// <summary>The first vertex of each edge.</summary>
    public IEnumerable<int> Edges()
    {
        for (int chain = 0; chain < chains.Paths.Count; chain++)
        {
            for (int vertex = chains.Paths.Starts[chain]; vertex < chains.Paths.Last(chain); vertex++)
                yield return vertex;
        }
    }
}

/// <summary>Consecutive vertices of a cell's chain. It runs backwards if <paramref name="To"/> is the lesser.</summary>
internal readonly record struct CellStretch(OpenCell Cell, int From, int To)
{
    public CellStretch Reversed => new(Cell, To, From);
}
