using Akka.Actor;
using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The runs that stay with the coordinator, as its children: those that are journalled, and a solve on a cluster. The
/// nodes get their evaluations if those are awaited, and else their islands.
/// </summary>
internal sealed class HostedRuns(IActorContext context, Workload workload)
{
    private readonly Dictionary<int, IActorRef> _byRun = [];
    private readonly HashSet<IActorRef> _coordinators = [];

    public int Count => _byRun.Count;

    /// <summary>For each entry of a job, whether its runs are such.</summary>
    public static bool[] Entries(JobResults results, Workload workload, bool listens) =>
        [
            .. results.Job.Entries.Select((_, entry) =>
                (results.Job.IsSolve && listens)
                || (results.HasJournal(entry * results.Job.Runs) && workload.IsAwaited(entry * results.Job.Runs))
            ),
        ];

    public bool Has(int run) => _byRun.ContainsKey(run);

    /// <summary>False for the coordinator of a run that has been stopped, whose messages are late.</summary>
    public bool Has(IActorRef coordinator) => _coordinators.Contains(coordinator);

    public void Start(int run, WarmStart? start, Checkpoint? checkpoint, ArrivalLog? arrivals, bool hasAnswered)
    {
        RunPlan plan = workload.PlanOf(run, start);
        IEvaluator evaluator = EvaluatorOf(run, arrivals, hasAnswered);
        Props? island = workload.IsAwaited(run) ? workload.IslandOf(run, plan, evaluator) : null;
        _byRun[run] = context.ActorOf(ActorProps.Of(() => new RunCoordinator(run, plan, checkpoint, island)));
        _coordinators.Add(_byRun[run]);
    }

    /// <summary>Sends a run's points to the coordinator's broker.</summary>
    public IEvaluator EvaluatorOf(int run, ArrivalLog? arrivals, bool hasAnswered)
    {
        Problem problem = workload.ProblemOf(run);
        var evaluator = new ClusterEvaluator(context.Self, problem is BatchProblem, arrivals);
        return problem is ProgramProblem { HasCases: true } model
            ? new CaseEvaluator(evaluator, model, hasAnswered)
            : evaluator;
    }

    public void Stop(int run)
    {
        if (_byRun.Remove(run, out IActorRef? coordinator))
        {
            _coordinators.Remove(coordinator);
            context.Stop(coordinator);
        }
    }

    public void TellAll(object message)
    {
        foreach (IActorRef coordinator in _coordinators)
        {
            coordinator.Tell(message);
        }
    }
}
