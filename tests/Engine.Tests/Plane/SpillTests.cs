using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Tests.Plane;

public sealed class SpillTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(300_000)]
    public void Blocks_keep_their_bytes_while_others_come_and_go(long memoryBytes)
    {
        using var spill = new Spill(memoryBytes);
        var random = new Random(1);
        List<(Spill.Block Block, byte[] Bytes)> live = [];
        int[] lengths = [0, 1, 512, 513, 65_535, 65_536, 65_537, 131_072, 200_000, 500_001];
        for (int turn = 0; turn < 300; turn++)
        {
            byte[] bytes = new byte[lengths[random.Next(lengths.Length)]];
            random.NextBytes(bytes);
            live.Add((spill.Write<byte>(bytes), bytes));
            if (live.Count < 10)
                continue;

            int index = random.Next(live.Count);
            (Spill.Block block, byte[] expected) = live[index];
            Assert.True(expected.AsSpan().SequenceEqual(block.Read<byte>()));

            int start = random.Next(expected.Length);
            byte[] some = new byte[random.Next(expected.Length - start)];
            block.CopyTo(some, start);
            Assert.True(expected.AsSpan(start, some.Length).SequenceEqual(some));

            block.Free();
            live.RemoveAt(index);
        }
    }

    [Fact]
    public void The_room_of_freed_blocks_serves_one_of_another_size()
    {
        const int Quarter = 1 << 18;
        using var spill = new Spill(memoryBytes: 0);
        Spill.Block[] quarters = [.. Enumerable.Range(0, 4).Select(_ => spill.Write<byte>(new byte[Quarter]))];
        Array.ForEach(quarters, block => block.Free());

        spill.Write<byte>(new byte[4 * Quarter]);

        Assert.Equal(4 * Quarter, spill.FileLength);
        Assert.Throws<ObjectDisposedException>(() => quarters[0].Read<byte>());
    }
}
