using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Serving.Tiles;

/// <summary>The array that a step of cutting builds its paths in. Each tile overwrites the one before.</summary>
internal sealed class PathRoom
{
    private Position[] positions = [];

    public PathsBuilder Start(int capacity = 0)
    {
        if (positions.Length < capacity)
            positions = FlatArray.Uninitialized<Position>(capacity + (capacity / 4));
        return new PathsBuilder(positions);
    }

    /// <summary>Builds the paths, and keeps their array, which may have grown.</summary>
    public Paths Finish(PathsBuilder builder)
    {
        Paths paths = builder.Build();
        positions = paths.Positions;
        return paths;
    }
}
