namespace TopoTiles.Engine;

/// <summary>
/// A map or an option cannot be used as given. The message names the cause and, where there is one, the cure.
/// Trying again with the same input fails the same way.
/// </summary>
public sealed class MapException : Exception
{
    internal MapException(string message, Exception? cause = null)
        : base(message, cause) { }
}
