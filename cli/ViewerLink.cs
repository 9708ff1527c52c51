namespace TopoTiles.Cli;

internal static class ViewerLink
{
    /// <summary>The viewer's address for one map. A private map needs a token.</summary>
    public static string To(Uri server, string id, string? token) =>
        $"{server}?map={id}{(token is null ? "" : $"&token={token}")}";
}
