using TopoTiles.Engine.Plane;
using TopoTiles.Engine.Plane.Graphs;

namespace TopoTiles.Engine.Geodesy.Shifts;

/// <summary>A square of the globe, a quarter of a degree on a side.</summary>
internal readonly record struct Cell(int Column, int Row)
{
    private const int PerDegree = 4,
        Columns = 360 * PerDegree;

    /// <summary>The longitude may be in any turn of the globe.</summary>
    public static Cell Of(Position place) =>
        new(Wrap((int)Math.Floor(place.X * PerDegree)), (int)Math.Floor(place.Y * PerDegree));

    /// <summary>Numbers the regions that distinct cells form, by touching at a side or a corner.</summary>
    public static Dictionary<Cell, int> Regions(IEnumerable<Cell> cells)
    {
        Dictionary<Cell, int> numbers = cells.Index().ToDictionary(each => each.Item, each => each.Index);
        var regions = new DisjointSets(numbers.Count);
        foreach ((Cell cell, int number) in numbers)
        {
            foreach (Cell neighbour in cell.NeighboursEastAndNorth())
            {
                if (numbers.TryGetValue(neighbour, out int other))
                    regions.Join(number, other);
            }
        }

        return numbers.ToDictionary(each => each.Key, each => regions.Find(each.Value));
    }

    private static int Wrap(int column) => ((column % Columns) + Columns) % Columns;

    private Cell[] NeighboursEastAndNorth()
    {
        int east = Wrap(Column + 1);
        return [new(east, Row - 1), new(east, Row), new(east, Row + 1), new(Column, Row + 1)];
    }
}
