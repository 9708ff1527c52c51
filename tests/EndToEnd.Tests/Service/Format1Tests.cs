using System.Net;

namespace TopoTiles.EndToEnd.Tests.Service;

/// <summary>A private map of one cell.</summary>
public sealed class Format1Tests(Emulator storage) : StoredFormatTests(storage, format: 1)
{
    [Fact]
    public async Task The_stored_map_is_still_private()
    {
        Assert.Equal(HttpStatusCode.NotFound, await Host.StatusOfAsync($"maps/{Id}"));
        Assert.Equal(HttpStatusCode.OK, await Host.StatusOfAsync($"maps/{Id}{Token}"));
    }
}
