namespace TopoTiles.Engine.Serving.Streaming;

/// <summary>
/// The features on an edge's left, on its right and along it, each as the number of a set in a <see cref="Labeller"/>.
/// The default has none.
/// </summary>
internal readonly record struct EdgeLabel(int Left, int Right, int Lines);
