using System.IO.Compression;
using TopoTiles.Engine.Formats.TileArchives;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Tests.Exporting;

public class ArchiveWritingTests
{
    [Fact]
    public void A_tile_that_keeps_coming_is_stored_once_and_a_rare_one_is_forgotten()
    {
        long stored = 0;
        var contents = new TileContents(_ => stored++, generation: 4);
        byte[] sea = [0];
        byte[] rare = [1];
        contents.Place(sea);
        long firstPlace = contents.Place(rare);
        for (byte other = 2; other < 20; other++)
        {
            contents.Place(new[] { other });
            Assert.Equal(0, contents.Place(sea));
        }

        Assert.NotEqual(firstPlace, contents.Place(rare));
        Assert.Equal(21, contents.Count);
    }

    [Fact]
    public void Leaves_grow_until_the_root_has_room_for_them()
    {
        const int Entries = 100_000;
        const int Room = 60;
        using var spill = new Spill(memoryBytes: 0);
        using var directory = new PmTilesDirectory(spill);
        var random = new Random(1);
        for (int entry = 0; entry < Entries; entry++)
            directory.Add(id: 2L * entry, offset: random.Next(), length: random.Next(1, 999), run: 1);

        using var file = new MemoryStream();
        byte[] packedRoot = directory.Finish(file, Room);

        Assert.InRange(packedRoot.Length, 1, Room);
        var root = new ByteReader(Unzip(packedRoot));
        int leaves = root.Count();
        Assert.InRange(leaves, 2, 13);
        root.Skip(2 * leaves);
        int start = 0;
        int entries = 0;
        for (int leaf = 0; leaf < leaves; leaf++)
        {
            int end = start + root.Count();
            entries += new ByteReader(Unzip(file.ToArray()[start..end])).Count();
            start = end;
        }

        Assert.Equal((Entries, file.Length), (entries, start));
    }

    private static byte[] Unzip(byte[] packed)
    {
        using var gzip = new GZipStream(new MemoryStream(packed), CompressionMode.Decompress);
        using var plain = new MemoryStream();
        gzip.CopyTo(plain);
        return plain.ToArray();
    }
}
