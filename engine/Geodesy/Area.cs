using TopoTiles.Engine.Plane;
using static System.Math;

namespace TopoTiles.Engine.Geodesy;

/// <summary>A box in degrees. Where it spans the antimeridian, its west is greater than its east.</summary>
internal readonly record struct Area(double West, double South, double East, double North)
{
    public static Area World => new(-180, -90, 180, 90);

    public Position Centre => new(West + (Width / 2), (South + North) / 2);

    private double Width => East - West + (East < West ? 360 : 0);

    /// <summary>In degrees, along whichever axis is further.</summary>
    public double DistanceTo(Position place) =>
        Max(0, Max(Abs(IEEERemainder(place.X - Centre.X, 360)) - (Width / 2), Max(South - place.Y, place.Y - North)));
}
