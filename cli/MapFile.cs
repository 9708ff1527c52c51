namespace TopoTiles.Cli;

internal static class MapFile
{
    /// <exception cref="CommandException">There is no such file.</exception>
    public static void Require(string path)
    {
        if (!File.Exists(path))
            throw new CommandException(
                Directory.Exists(path)
                    ? $"{path} is a folder. Name a file in it, or zip it."
                    : $"There is no file {path}."
            );
    }
}
