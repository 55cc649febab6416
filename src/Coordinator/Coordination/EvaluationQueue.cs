using Akka.Actor;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The awaited evaluations of a solve on a cluster. Any island's go to any node with a free slot, the oldest first.
/// Each has a ticket, which a node holds as it would hold a run.
/// </summary>
internal sealed class EvaluationQueue
{
    private readonly Dictionary<int, (EvaluationBatch Batch, IActorRef Asker)> _open = [];
    private readonly Dictionary<(int Island, long First), int> _tickets = [];
    private readonly SortedSet<int> _waiting = [];
    private int _lastTicket;

    /// <summary>
    /// Queues a batch for one slot. A replayed island that asks again is given the answer that is under way.
    /// </summary>
    public void Add(EvaluationBatch batch, IActorRef asker)
    {
        if (
            !_tickets.TryGetValue((batch.Island, batch.First), out int ticket)
            || _open[ticket].Batch.Points.Length != batch.Points.Length
        )
        {
            _tickets[(batch.Island, batch.First)] = ticket = ++_lastTicket;
            _waiting.Add(ticket);
        }

        _open[ticket] = (batch, asker);
    }

    /// <summary>The next evaluation and the least loaded node, or null if none waits or every slot is taken.</summary>
    public (Node Node, Evaluate Request)? Next(List<Node> up, long ping)
    {
        Node? node = up.MinBy(node => (double)node.Held.Count / node.Threads);
        if (_waiting.Count == 0 || node is null || node.Held.Count >= node.Threads)
        {
            return null;
        }

        int ticket = _waiting.Min;
        _waiting.Remove(ticket);
        node.Held[ticket] = ping;
        return (node, new(ticket, _open[ticket].Batch));
    }

    /// <returns>Who waits for the answer; null if another node has given it before.</returns>
    public IActorRef? Close(int ticket)
    {
        if (!_open.Remove(ticket, out (EvaluationBatch Batch, IActorRef Asker) closed))
        {
            return null;
        }

        _waiting.Remove(ticket);
        (int, long) key = (closed.Batch.Island, closed.Batch.First);
        if (_tickets.GetValueOrDefault(key) == ticket)
        {
            _tickets.Remove(key);
        }

        return closed.Asker;
    }

    /// <returns>Whether the evaluation was still wanted.</returns>
    public bool Requeue(int ticket) => _open.ContainsKey(ticket) && _waiting.Add(ticket);
}
