namespace TopoTiles.Engine.Exporting;

/// <summary>
/// Walks a tree depth first on several threads. A thread hands the last of its nodes to one that has none, so what each
/// visits without a break is an unbroken stretch of the walk that one thread alone would make.
/// </summary>
internal sealed class SharedWalk<TNode>(TNode root)
{
    private readonly object gate = new();
    private readonly Queue<TNode> offered = new([root]);
    private int busy;
    private volatile int waiting;
    private volatile bool hasFailed;

    /// <summary>Takes part in the walk until it is over, or until any thread has thrown.</summary>
    /// <param name="visit">Visits a node, and adds its children to the list, in order.</param>
    /// <param name="endStretch">Called at each break.</param>
    public void Join(Action<TNode, List<TNode>> visit, Action endStretch)
    {
        // The next node is at the end.
        List<TNode> pending = [];
        try
        {
            while (TakeOffered(pending))
            {
                Walk(pending, visit);
                endStretch();
                lock (gate)
                    busy--;
            }
        }
        catch
        {
            hasFailed = true;
            throw;
        }
        finally
        {
            lock (gate)
                Monitor.PulseAll(gate);
        }
    }

    private void Walk(List<TNode> pending, Action<TNode, List<TNode>> visit)
    {
        while (pending.Count > 0 && !hasFailed)
        {
            TNode node = pending[^1];
            int others = pending.Count - 1;
            pending.RemoveAt(others);
            visit(node, pending);
            pending.Reverse(others, pending.Count - others);
            if (waiting > 0)
                Offer(pending);
        }
    }

    private void Offer(List<TNode> pending)
    {
        lock (gate)
        {
            while (offered.Count < waiting && pending.Count > 1)
            {
                offered.Enqueue(pending[0]);
                pending.RemoveAt(0);
                Monitor.Pulse(gate);
            }
        }
    }

    private bool TakeOffered(List<TNode> pending)
    {
        lock (gate)
        {
            waiting++;
            while (offered.Count == 0 && busy > 0 && !hasFailed)
                Monitor.Wait(gate);
            waiting--;
            if (offered.Count == 0 || hasFailed)
                return false;

            pending.Add(offered.Dequeue());
            busy++;
            return true;
        }
    }
}
