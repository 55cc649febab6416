using System.Diagnostics;
using Akka.Actor;

namespace IABC.Distributed.Coordinator;

/// <summary>An island's wish for an evaluation, with who waits for the answer.</summary>
internal sealed record Request(EvaluationBatch Batch, IActorRef Asker);

/// <summary>
/// The work of one slot, from its first request to its answer. Or a check. All who ask a program for one point share
/// it.
/// </summary>
/// <param name="batch">One point, unless the problem takes whole batches.</param>
/// <param name="problem">Its run's.</param>
/// <param name="order">Lower ones are served first.</param>
internal sealed class Evaluation(EvaluationBatch batch, ProblemInfo problem, long order)
{
    public EvaluationBatch Batch => batch;

    public ProblemInfo Problem => problem;

    public long Order => order;

    public ulong Key { get; } = batch.Key;

    public bool IsCheck => batch.Island <= EvaluationBatch.Check;

    public bool IsOfProgram => problem.Kind == SourceKind.Program;

    /// <summary>Those that wait for the answer.</summary>
    public List<Request> Requests { get; } = [];

    /// <summary>Those that have been told that it failed, although that is not yet decided.</summary>
    public List<Request> Told { get; } = [];

    public bool IsPresumed => Requests is [] && Told is not [];

    /// <summary>The nodes that have it: more than one only if a worker has come back late.</summary>
    public List<Assignment> Assignments { get; } = [];

    /// <summary>Set once it has thrown, or its node has died.</summary>
    public Attempts? Attempts { get; set; }

    /// <summary>Each time that the program did not answer it properly.</summary>
    public List<Doubt> Errors { get; } = [];

    /// <summary>How many of those count against the point: none does on a node that was down.</summary>
    public int Strikes { get; set; }

    /// <summary>The tick before which it is not tried again.</summary>
    public long NotBefore { get; set; }

    public EvaluationPhase Phase { get; set; }
}

internal enum EvaluationPhase
{
    /// <summary>It is being looked up, waits for a slot, or is under way.</summary>
    Unanswered,

    /// <summary>It has failed, and waits for a verdict.</summary>
    InDoubt,

    /// <summary>Its outcome stands, and only has to reach the disk.</summary>
    Settled,
}

/// <summary>An evaluation in a node's hands.</summary>
/// <param name="Ticket">Later assignments have higher ones.</param>
/// <param name="Evaluation">What is asked.</param>
/// <param name="Node">Who is asked.</param>
/// <param name="IsHandedIn">Whether the node had begun it before it joined.</param>
internal sealed record Assignment(int Ticket, Evaluation Evaluation, Node Node, bool IsHandedIn)
{
    public long SentAt { get; } = Stopwatch.GetTimestamp();

    public Evaluated? Answer { get; set; }

    public Outcome Outcome => Answer!.Outcomes[0];

    public Testimony Testimony => new(Node.Witness, Evaluation.Batch.Points[0], Outcome);

    /// <summary>One for each point.</summary>
    public JournalRow[] ToRows()
    {
        (int run, int island, long first, double[][] points) = Evaluation.Batch;
        JournalRow RowOf(double[] x, int i) =>
            new(run, island, first + i, x, Answer!.Outcomes[i], Node.Name, Answer.Seconds)
            {
                Witness = Node.Witness.Id,
            };
        return [.. points.Select(RowOf)];
    }
}
