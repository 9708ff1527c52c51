using TopoTiles.Engine.Building.Packing;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Chunks;

/// <summary>Unpacks the body that a <see cref="ChunkWriter"/> wrote, in the order that it wrote it.</summary>
internal ref struct ChunkReader(ReadOnlySpan<byte> body)
{
    private const int VerticesPerPiece = 24,
        PointsPerBlock = 64;

    private readonly List<Chunk.Piece> pieces = [];
    private readonly List<Chunk.Label> labelTable = [];
    private readonly List<LineUse> lines = [];
    private readonly List<int> lineStarts = [0];
    private ByteReader header = new(body);
    private Position[] positions = [];
    private byte[] tags = [];
    private int[] owners = [];
    private int facesSeen,
        featuresSeen;

    public Chunk Read()
    {
        var cell = new TileId(header.Count(), header.Count(), header.Count());
        int runCount = header.Count(),
            pointCount = header.Count(),
            faceCount = header.Count(),
            featureCount = header.Count();
        ByteReader runs = new(header.Block()),
            labels = new(header.Block());
        tags = header.Block().ToArray();
        ReadPositions(new ByteReader(header.Block()));
        ReadRuns(runCount, runs, labels);

        ByteReader points = new(header.Block()),
            faceTable = new(header.Block());
        List<Chunk.Piece> pointBlocks = [];
        for (int point = tags.Length - pointCount; point < tags.Length; point++)
            owners[point] = Use(ref points, ref featuresSeen);
        for (int first = tags.Length - pointCount; first < tags.Length; first += PointsPerBlock)
            pointBlocks.Add(PieceOf(first, Math.Min(first + PointsPerBlock, tags.Length) - 1));

        int anchorFace = Use(ref faceTable, ref facesSeen);
        (Chunk.Face[] faces, Lists<int> covers) = ReadFaces(faceCount, faceTable);
        ByteReader featureTable = new(header.Block());
        byte[] attributes = header.Block().ToArray();
        return new Chunk
        {
            Key = new ChunkKey(cell),
            Positions = positions,
            Tags = tags,
            Owners = owners,
            Pieces = [.. pieces],
            PointBlocks = [.. pointBlocks],
            Labels = [.. labelTable],
            Lines = new([.. lines], [.. lineStarts]),
            Faces = faces,
            Covers = covers,
            AnchorFace = anchorFace,
            Features = ReadFeatures(featureCount, featureTable, new ByteReader(attributes)),
            Attributes = attributes,
        };
    }

    /// <summary>Reads a face or feature, given as how many first uses ago its own was.</summary>
    private static int Use(scoped ref ByteReader bytes, scoped ref int seen)
    {
        int back = bytes.Count();
        return back == 0 ? seen++ : seen - back;
    }

    private static Chunk.Feature[] ReadFeatures(int count, ByteReader table, ByteReader attributes)
    {
        var features = new Chunk.Feature[count];
        (int index, ulong idLessIndex) = (0, 0);
        for (int i = 0; i < count; i++)
        {
            index += (int)table.Signed();
            int layer = table.Count(),
                length = attributes.Block().Length;
            idLessIndex += (ulong)table.Signed();
            features[i] = new Chunk.Feature(
                index,
                layer,
                idLessIndex + (ulong)index,
                table.Byte(),
                (attributes.Offset - length)..attributes.Offset
            );
        }

        return features;
    }

    private void ReadPositions(ByteReader coordinates)
    {
        (positions, owners) = (FlatArray.Uninitialized<Position>(tags.Length), new int[tags.Length]);
        long x = 0,
            y = 0;
        foreach (ref Position position in positions.AsSpan())
            position = new Position(x += coordinates.Signed(), y += coordinates.Signed());
    }

    private void ReadRuns(int count, scoped ByteReader runs, scoped ByteReader labels)
    {
        for (int run = 0, chain = 0, vertex = 0; run < count; run++, vertex++)
        {
            chain += (int)runs.Signed();
            (int sections, int startsChain) = Math.DivRem(runs.Count(), 2);
            int start = vertex;
            for (; sections > 0; sections--)
            {
                int edges = runs.Count();
                (int lineCount, int isBorder) = Math.DivRem(runs.Count(), 2);
                owners.AsSpan(vertex, edges).Fill(labelTable.Count);
                vertex += edges;
                labelTable.Add(
                    isBorder == 1
                        ? new(Use(ref labels, ref facesSeen), Use(ref labels, ref facesSeen))
                        : new(Chunk.NoFace, Chunk.NoFace)
                );
                for (; lineCount > 0; lineCount--)
                {
                    (long step, long isBackward) = Math.DivRem((long)runs.Unsigned(), 2);
                    lines.Add(new LineUse(Use(ref labels, ref featuresSeen), isBackward == 1, (int)step));
                }

                lineStarts.Add(lines.Count);
            }

            for (int first = start, last; first < vertex; first = last)
            {
                last = Math.Min(first + VerticesPerPiece, vertex);
                while (last < vertex && tags[last] != TagCode.Never)
                    last++;
                pieces.Add(
                    PieceOf(first, last) with
                    {
                        Chain = chain,
                        StartsChain = first == start && startsChain == 1,
                    }
                );
            }
        }
    }

    private (Chunk.Face[] Faces, Lists<int> Covers) ReadFaces(int count, scoped ByteReader table)
    {
        var faces = new Chunk.Face[count];
        List<int> covers = [];
        int[] starts = new int[count + 1];
        for (int face = 0; face < count; starts[++face] = covers.Count)
        {
            byte tag = table.Byte();
            faces[face] = new Chunk.Face(tag, tag == TagCode.Never ? face : Use(ref table, ref facesSeen));
            for (int features = table.Count(); features > 0; features--)
                covers.Add(Use(ref table, ref featuresSeen));
        }

        return (faces, new Lists<int>([.. covers], starts));
    }

    private readonly Chunk.Piece PieceOf(int first, int last) =>
        new(Box.Of(positions.AsSpan(first..(last + 1))), first, last);
}
