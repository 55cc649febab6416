using Akka.Actor;
using static IABC.Distributed.Coordinator.EvaluationPhase;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The evaluations that the coordinator hands out. Any island's go to any node with a free slot, the oldest first. Each
/// assignment has a ticket, which the node holds as it would hold a run.
/// </summary>
internal sealed class EvaluationQueue(Job job, NodeRegistry nodes)
{
    private readonly Dictionary<ulong, Evaluation> _open = [];
    private readonly SortedSet<Evaluation> _waiting = new(
        Comparer<Evaluation>.Create((a, b) => a.Order.CompareTo(b.Order))
    );
    private readonly Dictionary<int, Assignment> _assignments = [];
    private long _order;

    public int LastTicket { get; private set; } = job.Count;

    public IEnumerable<Evaluation> Open => _open.Values;

    public IEnumerable<Evaluation> Waiting => _waiting;

    public IEnumerable<Assignment> Assignments => _assignments.Values;

    public Assignment? Find(int ticket) => _assignments.GetValueOrDefault(ticket);

    public bool IsOpen(Evaluation evaluation) => _open.GetValueOrDefault(evaluation.Key) == evaluation;

    /// <summary>The latest of a problem's tickets that a node is still working on, or 0.</summary>
    public int LastTicketOf(Node node, ProblemInfo problem) =>
        node.Held.Keys.Select(Find)
            .Where(held => held is { Answer: null, IsHandedIn: false } && held.Evaluation.Problem.Name == problem.Name)
            .Max(held => (int?)held!.Ticket)
        ?? 0;

    /// <summary>Whether any evaluation of a problem has yet to end.</summary>
    public bool IsBusyWith(ProblemInfo problem) =>
        Open.Any(evaluation => evaluation.Phase != InDoubt && evaluation.Problem.Name == problem.Name);

    /// <summary>Whoever asks for what is under way is given that answer.</summary>
    /// <returns>The evaluation if it is new, and so has yet to be queued.</returns>
    public Evaluation? Add(Request request)
    {
        Evaluation? added = _open.ContainsKey(request.Batch.Key) ? null : Add(request.Batch);
        _open[request.Batch.Key].Requests.Add(request);
        return added;
    }

    /// <summary>Has a node evaluate a point outside the budget, whether it has room or not.</summary>
    public Evaluation Check(Node node, int run, double[] point, int kind = EvaluationBatch.Check)
    {
        // The number only keeps it apart from every other check, also one that a worker has kept.
        Evaluation check = Add(new EvaluationBatch(run, kind, Random.Shared.NextInt64(), [point]));
        Send(check, node);
        return check;
    }

    /// <returns>Whether it is still wanted, and in no node's hands.</returns>
    public bool Enqueue(Evaluation evaluation) =>
        IsOpen(evaluation)
        && evaluation is { Assignments: [], Phase: Unanswered }
        && _waiting.Add(evaluation);

    /// <summary>Gives each waiting evaluation to the node that has it already, or else to the least loaded.</summary>
    public void HandOut(Func<Evaluation, Node, bool> allows)
    {
        List<Node> up = nodes.Up;
        foreach (Node node in up.Where(node => node.Kept.Count > 0))
        {
            Evaluation[] kept = [.. node.Kept.Select(_open.GetValueOrDefault).OfType<Evaluation>().Where(IsUnanswered)];
            _waiting.ExceptWith(kept);
            Array.ForEach(kept, evaluation => Send(evaluation, node));
        }

        List<Node> free = up.FindAll(HasRoom);
        List<Evaluation> given = [];
        foreach (Evaluation evaluation in _waiting.TakeWhile(_ => free.Count > 0))
        {
            int entry = job.EntryIndexOf(evaluation.Batch.Run);
            Node? node = free.Where(node => node.CanDo[entry] && allows(evaluation, node))
                .MinBy(node => (double)node.Held.Count / node.Threads);
            if (node is not null)
            {
                Send(evaluation, node);
                given.Add(evaluation);
                free.RemoveAll(node => !HasRoom(node));
            }
        }

        _waiting.ExceptWith(given);
    }

    /// <summary>Frees the node's slot, and has it forget the evaluation.</summary>
    public void Release(Assignment assignment)
    {
        _assignments.Remove(assignment.Ticket);
        assignment.Evaluation.Assignments.Remove(assignment);
        assignment.Node.Held.Remove(assignment.Ticket);
        assignment.Node.Worker.Tell(new Release(assignment.Ticket));
    }

    public void Close(Evaluation evaluation)
    {
        if (IsOpen(evaluation))
        {
            _open.Remove(evaluation.Key);
        }

        _waiting.Remove(evaluation);
        Array.ForEach([.. evaluation.Assignments], Release);
    }

    private static bool HasRoom(Node node) => node.Held.Count < node.Threads;

    private Evaluation Add(EvaluationBatch batch) =>
        _open[batch.Key] = new(batch, job.EntryOf(batch.Run).Problem, _order++);

    private bool IsUnanswered(Evaluation evaluation) =>
        evaluation.Phase != Settled && (_waiting.Contains(evaluation) || evaluation.Assignments.Count > 0);

    private void Send(Evaluation evaluation, Node node)
    {
        var assignment = new Assignment(++LastTicket, evaluation, node, node.Kept.Remove(evaluation.Key));
        _assignments[assignment.Ticket] = assignment;
        evaluation.Assignments.Add(assignment);
        node.Held[assignment.Ticket] = nodes.LastPing;
        node.Worker.Tell(new Evaluate(assignment.Ticket, evaluation.Batch));
    }
}
