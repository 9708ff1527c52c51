using System.Runtime.InteropServices;
using TopoTiles.Engine.Plane;

namespace TopoTiles.Engine.Building.Shaping;

/// <summary>
/// Clusters the points of one zoom as they come from north to south, and hands them on in that order. It holds only
/// those within a radius of the latest. No two that it hands on are nearer than the radius.
/// </summary>
/// <param name="zoom">The zoom.</param>
/// <param name="radius">In units of the grid.</param>
/// <param name="retire">Is given each cluster, or lone point, that the zoom after this is the first to show.</param>
/// <param name="handOn">Is given each that this zoom shows.</param>
internal sealed class ClusterSweep(int zoom, double radius, Action<Cluster> retire, Action<Cluster> handOn)
{
    // From north to south, and the same by column, each a radius wide. A column has a few at most.
    private readonly Queue<Seat> open = [];
    private readonly Dictionary<long, Seat> columns = [];
    private readonly List<Seat> near = [];

    /// <summary>It joins the nearest cluster, unless it outweighs all that are near. Then those join it.</summary>
    public void Add(Cluster next)
    {
        Close(before: next.At.Y - radius);
        FindNear(next.At);
        long nearCount = 0;
        foreach (Seat seat in near)
            nearCount += seat.Cluster!.Count;

        if (next.Count <= nearCount)
        {
            near[0].Cluster = Join(near[0].Cluster!, next);
            return;
        }

        foreach (Seat seat in near)
        {
            next = Join(next, seat.Cluster!);
            seat.Cluster = null;
        }

        Open(next);
    }

    public void Finish() => Close(before: double.PositiveInfinity);

    private Cluster Join(Cluster survivor, Cluster other)
    {
        RetireIfShown(survivor);
        RetireIfShown(other);
        return survivor.With(other, zoom);
    }

    private void RetireIfShown(Cluster cluster)
    {
        if (cluster.FormedAt > zoom)
            retire(cluster);
    }

    private long ColumnOf(Position at) => (long)(at.X / radius);

    private void Open(Cluster cluster)
    {
        var seat = new Seat(cluster.At) { Cluster = cluster };
        open.Enqueue(seat);
        ref Seat? first = ref CollectionsMarshal.GetValueRefOrAddDefault(columns, ColumnOf(seat.At), out _);
        ref Seat? end = ref first;
        while (end is not null)
            end = ref end.Next;
        end = seat;
    }

    private void Close(double before)
    {
        while (open.TryPeek(out Seat? seat) && seat.At.Y <= before)
        {
            open.Dequeue();
            if (seat.Next is null)
                columns.Remove(ColumnOf(seat.At));
            else
                columns[ColumnOf(seat.At)] = seat.Next;
            if (seat.Cluster is not null)
                handOn(seat.Cluster);
        }
    }

    /// <summary>The nearest comes first.</summary>
    private void FindNear(Position at)
    {
        near.Clear();
        for (long column = ColumnOf(at) - 1; column <= ColumnOf(at) + 1; column++)
        {
            for (Seat? seat = columns.GetValueOrDefault(column); seat is not null; seat = seat.Next)
            {
                double distance = seat.At.SquaredDistanceTo(at);
                if (seat.Cluster is null || distance >= radius * radius)
                    continue;
                bool isNearest = near.Count == 0 || distance < near[0].At.SquaredDistanceTo(at);
                near.Insert(isNearest ? 0 : near.Count, seat);
            }
        }
    }

    /// <summary>A place that a cluster has, or had until it joined a larger one.</summary>
    private sealed class Seat(Position at)
    {
        public Seat? Next;

        public Position At => at;

        public Cluster? Cluster { get; set; }
    }
}
