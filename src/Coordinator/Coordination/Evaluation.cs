using Akka.Actor;

namespace IABC.Distributed.Coordinator;

/// <summary>What an island wants of one slot, from its request to its answer. Or a check.</summary>
/// <param name="batch">One point, unless the problem takes whole batches.</param>
/// <param name="problem">Its run's.</param>
/// <param name="order">Lower ones are served first.</param>
internal sealed class Evaluation(EvaluationBatch batch, ProblemInfo problem, long order)
{
    public EvaluationBatch Batch => batch;

    public ProblemInfo Problem => problem;

    public long Order => order;

    public ulong Key { get; } = batch.Key;

    public bool IsCheck => batch.Island == EvaluationBatch.Check;

    public bool IsOfProgram => problem.Kind == SourceKind.Program;

    /// <summary>Who waits for the answer.</summary>
    public IActorRef? Asker { get; set; }

    /// <summary>The nodes that have it: more than one only if a worker has come back late.</summary>
    public List<Assignment> Assignments { get; } = [];

    /// <summary>Set once it has thrown, or its node has died.</summary>
    public Attempts? Attempts { get; set; }

    /// <summary>Whether the program has failed here on a node that then proved to be working.</summary>
    public bool HasFailedBefore { get; set; }

    /// <summary>Whether the search has been told that it failed, although that is not yet decided.</summary>
    public bool IsPresumed { get; set; }

    /// <summary>Whether it has failed and waits for a verdict.</summary>
    public bool IsInDoubt { get; set; }

    /// <summary>Whether its outcome is settled, and only has to reach the disk.</summary>
    public bool IsSettled { get; set; }
}

/// <summary>An evaluation in a node's hands.</summary>
/// <param name="Ticket">Later assignments have higher ones.</param>
/// <param name="Evaluation">What is asked.</param>
/// <param name="Node">Who is asked.</param>
/// <param name="IsHandedIn">Whether the node had begun it before it joined.</param>
internal sealed record Assignment(int Ticket, Evaluation Evaluation, Node Node, bool IsHandedIn)
{
    public Evaluated? Answer { get; set; }

    public Outcome Outcome => Answer!.Outcomes[0];

    public JournalRow ToRow()
    {
        (int run, int island, long number, double[][] points) = Evaluation.Batch;
        return new(run, island, number, points[0], Outcome, Node.Name, Answer!.Seconds);
    }
}
