namespace TopoTiles.EndToEnd.Tests.Files;

public sealed class FullDiskTests
{
    [Theory]
    [InlineData("export TMPDIR=\"$0/missing\"")]
    [InlineData("export TMPDIR=\"$0\"; ulimit -f 1000")]
    public async Task A_map_with_no_room_to_wait_in_is_a_clear_error_that_leaves_nothing(string restriction)
    {
        using var input = new Scratch();
        using var output = new Scratch();

        // Their positions are more than a spill keeps in memory.
        string map = input.PathOf("points.csv");
        await File.WriteAllLinesAsync(map, Enumerable.Repeat("1,2", 3_000_000).Prepend("lon,lat"));

        // The runtime maps its code through a large file, unless it is told not to.
        string script = $"{restriction}; DOTNET_EnableWriteXorExecute=0 exec dotnet \"$@\"";
        Outcome run = await ChildProcess.RunAsync(
            "sh",
            ["-c", script, output.Folder, Tool.Assembly, "export", map, "-o", output.PathOf("map.pmtiles")]
        );

        Assert.Contains($"topotiles: The map needs more temporary space than {output.Folder}", run.Error);
        Assert.Equal(1, run.ExitCode);
        Assert.Empty(Directory.GetFileSystemEntries(output.Folder));
    }
}
