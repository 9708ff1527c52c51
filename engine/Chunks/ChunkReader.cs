using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Chunks;

/// <summary>Unpacks the body of a chunk, in the format of docs/chunk-format.md.</summary>
internal ref struct ChunkReader(ReadOnlySpan<byte> body, int format)
{
    private const int VerticesPerPiece = 24;
    private const int PointsPerBlock = 64;

    private readonly List<Chunk.Piece> pieces = [];
    private readonly List<Chunk.Label> labelTable = [];
    private readonly List<LineUse> lines = [];
    private readonly List<int> lineStarts = [0];
    private ByteReader bytes = new(body);
    private Position[] positions = [];
    private byte[] tags = [];
    private int[] owners = [];
    private byte coarsest;
    private int facesSeen;
    private int featuresSeen;

    public Chunk Read()
    {
        var square = new TileId(bytes.Count(), bytes.Count(), bytes.Count());
        int runCount = bytes.Count();
        int pointCount = bytes.Count();
        int faceCount = bytes.Count();
        int featureCount = bytes.Count();
        int level = format == 1 ? 0 : bytes.Count();
        coarsest = format == 1 ? TagCode.Coarsest : (byte)bytes.Count();

        var runs = new ByteReader(bytes.Block());
        var labels = new ByteReader(bytes.Block());
        tags = bytes.Block().ToArray();
        ReadPositions(new ByteReader(bytes.Block()));
        ReadRuns(runCount, runs, labels);
        Chunk.Piece[] pointBlocks = ReadPoints(pointCount, new ByteReader(bytes.Block()));

        var faceTable = new ByteReader(bytes.Block());
        int anchorFace = Use(ref faceTable, ref facesSeen);
        (Chunk.Face[] faces, Lists<int> covers) = ReadFaces(faceCount, faceTable);
        var featureTable = new ByteReader(bytes.Block());
        byte[] attributes = bytes.Block().ToArray();
        return new Chunk
        {
            Key = new ChunkKey(square, level),
            Positions = positions,
            Tags = tags,
            Owners = owners,
            Pieces = [.. pieces],
            PointBlocks = pointBlocks,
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
    private static int Use(scoped ref ByteReader column, scoped ref int seen)
    {
        int back = column.Count();
        return back == 0 ? seen++ : seen - back;
    }

    private static Chunk.Feature[] ReadFeatures(int count, ByteReader table, ByteReader attributes)
    {
        var features = new Chunk.Feature[count];
        int index = 0;
        ulong idLessIndex = 0;
        for (int i = 0; i < count; i++)
        {
            index += (int)table.Signed();
            int layer = table.Count();
            idLessIndex += (ulong)table.Signed();
            byte lineTag = table.Byte();
            int length = attributes.Block().Length;
            Range packed = (attributes.Offset - length)..attributes.Offset;
            features[i] = new Chunk.Feature(index, layer, idLessIndex + (ulong)index, lineTag, packed);
        }

        return features;
    }

    private void ReadPositions(ByteReader coordinates)
    {
        positions = FlatArray.Uninitialized<Position>(tags.Length);
        owners = new int[tags.Length];
        long x = 0;
        long y = 0;
        foreach (ref Position position in positions.AsSpan())
        {
            x += coordinates.Signed();
            y += coordinates.Signed();
            position = new Position(x, y);
        }
    }

    private void ReadRuns(int count, ByteReader runs, ByteReader labels)
    {
        pieces.EnsureCapacity(count + (tags.Length / VerticesPerPiece));
        labelTable.EnsureCapacity(count);
        int chain = 0;
        int vertex = 0;
        for (int run = 0; run < count; run++)
        {
            chain += (int)runs.Signed();
            (int sections, int startsChain) = Math.DivRem(runs.Count(), 2);
            int first = vertex;
            for (int section = 0; section < sections; section++)
                vertex += ReadSection(vertex, ref runs, ref labels);
            AddPieces(first, vertex, chain, startsChain == 1);
            vertex++;
        }
    }

    /// <summary>Returns its number of edges.</summary>
    private int ReadSection(int firstVertex, scoped ref ByteReader runs, scoped ref ByteReader labels)
    {
        int edges = runs.Count();
        owners.AsSpan(firstVertex, edges).Fill(labelTable.Count);

        (int lineCount, int isBorder) = Math.DivRem(runs.Count(), 2);
        int left = isBorder == 1 ? Use(ref labels, ref facesSeen) : Chunk.NoFace;
        int right = isBorder == 1 ? Use(ref labels, ref facesSeen) : Chunk.NoFace;
        labelTable.Add(new Chunk.Label(left, right));
        for (int line = 0; line < lineCount; line++)
        {
            (ulong step, ulong isBackward) = Math.DivRem(runs.Unsigned(), 2);
            lines.Add(new LineUse(Use(ref labels, ref featuresSeen), isBackward == 1, (int)step));
        }

        lineStarts.Add(lines.Count);
        return edges;
    }

    /// <summary>Cuts a run into short pieces, at vertices that stay at all the chunk's thresholds.</summary>
    private readonly void AddPieces(int first, int end, int chain, bool startsChain)
    {
        while (first < end)
        {
            int last = Math.Min(first + VerticesPerPiece, end);
            while (last < end && tags[last] <= coarsest)
                last++;
            pieces.Add(new Chunk.Piece(BoundsOf(first, last), first, last, chain, startsChain));
            first = last;
            startsChain = false;
        }
    }

    private Chunk.Piece[] ReadPoints(int count, scoped ByteReader features)
    {
        for (int point = tags.Length - count; point < tags.Length; point++)
            owners[point] = Use(ref features, ref featuresSeen);

        List<Chunk.Piece> blocks = [];
        for (int first = tags.Length - count; first < tags.Length; first += PointsPerBlock)
        {
            int last = Math.Min(first + PointsPerBlock, tags.Length) - 1;
            blocks.Add(new Chunk.Piece(BoundsOf(first, last), first, last));
        }

        return [.. blocks];
    }

    private (Chunk.Face[] Faces, Lists<int> Covers) ReadFaces(int count, scoped ByteReader table)
    {
        var faces = new Chunk.Face[count];
        List<int> covers = new(count);
        int[] starts = new int[count + 1];
        for (int face = 0; face < count; face++)
        {
            byte tag = table.Byte();
            faces[face] = new Chunk.Face(tag, tag == TagCode.Never ? face : Use(ref table, ref facesSeen));
            int features = table.Count();
            for (int i = 0; i < features; i++)
                covers.Add(Use(ref table, ref featuresSeen));
            starts[face + 1] = covers.Count;
        }

        return (faces, new Lists<int>([.. covers], starts));
    }

    private readonly Box BoundsOf(int first, int last) => Box.Of(positions.AsSpan(first..(last + 1)));
}
