using TopoTiles.Engine.Building.Topology;
using TopoTiles.Engine.Chunks;
using TopoTiles.Engine.Maps;
using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Building.Packing;

/// <summary>Packs a cell's content at one threshold, in the format of docs/chunk-format.md. <see cref="Chunk"/> reads it.</summary>
internal sealed class ChunkWriter
{
    private readonly RankedMap map;
    private readonly CellContent content;
    private readonly byte finest;
    private readonly Position anchor;

    // Like values stand together, where they compress best.
    private readonly ByteWriter runs = new(),
        labels = new(),
        tags = new(),
        coordinates = new(),
        points = new();
    private readonly Numbering faces = new(),
        features = new();
    private readonly List<(int Edges, HalfArc Half)> sections = [];

    // The anchor's face is the one with a count of 1, once it has been moved from the source's borders to the chunk's.
    private readonly Dictionary<int, int> anchorFaces = [];
    private Position pen;
    private int runCount,
        previousChain;

    private ChunkWriter(RankedMap map, CellContent content, byte finest)
    {
        (this.map, this.content, this.finest, anchor) = (map, content, finest, content.Key.Box.Min);
        anchorFaces[map.Resolve(map.Topology.Faces.Around(anchor), finest)] = 1;
    }

    public static byte[] Write(RankedMap map, CellContent content, byte finest)
    {
        var writer = new ChunkWriter(map, content, finest);
        foreach (Stretch stretch in content.Stretches)
            if (map.VertexTags[stretch.First] > finest)
                writer.AddRun(stretch);
        List<int> points = content.Points.FindAll(point => map.PointTag(point) > finest);
        foreach (int point in points)
        {
            writer.features.WriteTo(writer.points, map.Points.Tree.Ids![point]);
            writer.AddPosition(map.Points.Tree.Positions[point], map.PointTag(point));
        }

        return Wrapping.Seal(writer.Assemble(points.Count).Written);
    }

    private void AddRun(Stretch stretch)
    {
        Position[] at = map.Chains.Positions;
        sections.Clear();
        AddPosition(at[stretch.First], map.VertexTags[stretch.First]);

        // An edge that runs on through a freed node has the same faces and lines on both arcs, so it takes those of the last.
        int vertex = stretch.First,
            arcEnd = map.Chains.Starts[stretch.Chain],
            kept = vertex;
        foreach (HalfArc half in map.ChainArcs[stretch.Chain])
        {
            arcEnd += map.Topology.Graph.Arcs.Length(half.Arc) - 1;
            int edges = 0,
                crossings = 0;
            for (int end = Math.Min(arcEnd, stretch.Last); vertex < end; vertex++)
            {
                crossings -= Ray.Crossing(at[vertex], at[vertex + 1], anchor);
                if (map.VertexTags[vertex + 1] <= finest)
                    continue;
                crossings += Ray.Crossing(at[kept], at[vertex + 1], anchor);
                AddPosition(at[kept = vertex + 1], map.VertexTags[kept]);
                edges++;
            }

            MoveAnchor(half, crossings);
            if (edges > 0)
                sections.Add((edges, half));
            if (vertex == stretch.Last)
                break;
        }

        runs.Signed(stretch.Chain - previousChain);
        runs.Count((2 * sections.Count) + (stretch.First == map.Chains.Starts[stretch.Chain] ? 1 : 0));
        foreach ((int edges, HalfArc half) in sections)
            AddSection(edges, half);
        (previousChain, runCount) = (stretch.Chain, runCount + 1);
    }

    private void MoveAnchor(HalfArc half, int crossings)
    {
        if (crossings == 0 || map.Topology.Faces.Left(half) == Faces.None)
            return;
        int left = map.Resolve(map.Topology.Faces.Left(half), finest),
            right = map.Resolve(map.Topology.Faces.Right(half), finest);
        anchorFaces[left] = anchorFaces.GetValueOrDefault(left) + crossings;
        anchorFaces[right] = anchorFaces.GetValueOrDefault(right) - crossings;
    }

    private void AddSection(int edges, HalfArc half)
    {
        bool isBorder = map.Topology.Faces.Left(half) != Faces.None;
        Span<LineUse> lines = map.Topology.Lines[half.Arc];
        int lineCount = 0;
        foreach (LineUse line in lines)
            lineCount += map.LineTag(line.Feature) > finest ? 1 : 0;

        runs.Count(edges);
        runs.Count((2 * lineCount) + (isBorder ? 1 : 0));
        if (isBorder)
        {
            faces.WriteTo(labels, map.Resolve(map.Topology.Faces.Left(half), finest));
            faces.WriteTo(labels, map.Resolve(map.Topology.Faces.Right(half), finest));
        }

        foreach (LineUse line in lines)
        {
            if (map.LineTag(line.Feature) <= finest)
                continue;
            features.WriteTo(labels, line.Feature);
            runs.Unsigned((2 * (ulong)line.Step) + (line.Reversed(half.IsBackward).IsBackward ? 1UL : 0));
        }
    }

    private void AddPosition(Position position, byte tag)
    {
        // Tags above the chunk's thresholds all mean the same here, and one value for them compresses better.
        tags.Byte(tag > content.Coarsest ? TagCode.Never : tag);
        coordinates.Signed((long)(position.X - pen.X));
        coordinates.Signed((long)(position.Y - pen.Y));
        pen = position;
    }

    private ByteWriter Assemble(int pointCount)
    {
        ByteWriter faceTable = new(),
            featureTable = new(),
            attributes = new();
        faces.WriteTo(faceTable, anchorFaces.Single(face => face.Value == 1).Key);
        for (int local = 0; local < faces.Ids.Count; local++)
        {
            int face = faces.Ids[local];
            bool merges = map.FaceTag(face) <= content.Coarsest;
            faceTable.Byte(merges ? map.FaceTag(face) : TagCode.Never);
            if (merges)
                faces.WriteTo(faceTable, map.Merges.Into[face]);
            faceTable.Count(map.Topology.Cover(face).Length);
            foreach (int feature in map.Topology.Cover(face))
                features.WriteTo(faceTable, feature);
        }

        (int Index, ulong IdLessIndex) previous = default;
        foreach (int index in features.Ids)
        {
            MapFeature feature = map.Features.All[index];
            featureTable.Signed(index - previous.Index);
            featureTable.Count(feature.Layer);
            featureTable.Signed((long)(feature.Id - (ulong)index - previous.IdLessIndex));
            featureTable.Byte(map.LineTag(index));
            attributes.Block(feature.Attributes.Span);
            previous = (index, feature.Id - (ulong)index);
        }

        ByteWriter[] columns = [runs, labels, tags, coordinates, points, faceTable, featureTable, attributes];
        var body = new ByteWriter(256 + columns.Sum(column => column.Length));
        TileId cell = content.Key.Cell;
        foreach (
            int count in (ReadOnlySpan<int>)
                [cell.Z, cell.X, cell.Y, runCount, pointCount, faces.Ids.Count, features.Ids.Count]
        )
            body.Count(count);
        foreach (ByteWriter column in columns)
            body.Block(column.Written);
        return body;
    }

    /// <summary>Numbers ids in order of first use, and writes a use as how far back that was. A first use is 0.</summary>
    private sealed class Numbering
    {
        private readonly Dictionary<int, int> numbers = [];

        public List<int> Ids { get; } = [];

        public void WriteTo(ByteWriter bytes, int id)
        {
            bool isNew = numbers.TryAdd(id, Ids.Count);
            bytes.Count(Ids.Count - numbers[id]);
            if (isNew)
                Ids.Add(id);
        }
    }
}
