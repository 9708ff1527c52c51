namespace TopoTiles.EndToEnd.Tests.Files;

public sealed class UnknownFlagTests
{
    [Theory]
    [InlineData("export a.json --maxzom 5 -o out.pmtiles", "no flag --maxzom for export. The nearest is --maxzoom.")]
    [InlineData("export a.json -o out.pmtiles --max-zoom=5", "--max-zoom for export. The nearest is --maxzoom.")]
    [InlineData("export a.json -o out.pmtiles -maxzoom 5", "The nearest is --maxzoom.")]
    [InlineData("export a.json -o out.pmtiles --tol 1", "The nearest is --tolerance.")]
    [InlineData("export a.json -o out.pmtiles --keep 5%", "It is a flag of simplify.")]
    [InlineData("simplify --kepe 5% a.json -o out.geojson", "no flag --kepe for simplify. The nearest is --keep.")]
    [InlineData("rank a.json -o out.geojson --plannar", "The nearest is --planar.")]
    [InlineData("upload --ulr=x a.json", "no flag --ulr for upload. The nearest is --url.")]
    [InlineData("serve --prot 0", "no flag --prot for serve. The nearest is --port.")]
    [InlineData("--verison", "no flag --verison. The nearest is --version.")]
    [InlineData("-o out.pmtiles a.json", "The flag -o needs a command before it")]
    [InlineData("export a.json -o out.pmtiles -z14", "It is tippecanoe's, and ours is --maxzoom.")]
    [InlineData("export a.json -o out.pmtiles -zg", "ours is --maxzoom, which follows from the data")]
    [InlineData("export a.json -o out.pmtiles -y name", "ours is --include.")]
    [InlineData("export a.json -o out.pmtiles --maximum-tile-bytes=9", "ours is --maxtilebytes.")]
    [InlineData("export a.json -o out.pmtiles -Z3", "It is tippecanoe's, and ours is --minzoom.")]
    [InlineData("export a.json -o out.pmtiles -P", "It is tippecanoe's, and we have none like it")]
    [InlineData("export a.json -o out.pmtiles --hilbert", "It is tippecanoe's, and we have none like it.")]
    [InlineData("rank a.json -o out.geojson -z 9", "ours is --maxzoom (in serve, upload, export)")]
    public async Task An_unknown_flag_is_called_one_with_what_may_be_meant(string call, string expected)
    {
        Outcome run = await Tool.RunAsync(call.Split(' '));
        Assert.Contains(expected, run.Error);
        Assert.Equal(2, run.ExitCode);
    }

    [Theory]
    [InlineData("simplify --max -o out.geojson -- -z14", "There is no file -z14")]
    [InlineData("simplify absent.json --max -oout.geojson --exclude -z", "There is no file absent.json")]
    public async Task A_value_or_a_name_after_two_dashes_is_no_flag(string call, string expected)
    {
        Outcome run = await Tool.RunAsync(call.Split(' '));
        Assert.Contains(expected, run.Error);
        Assert.Equal(1, run.ExitCode);
    }
}
