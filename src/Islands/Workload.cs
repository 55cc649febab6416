using Akka.Actor;
using IABC.Distributed.Colonies;

namespace IABC.Distributed.Islands;

/// <summary>
/// A job as one node holds it: the problem and the algorithm of each entry that it can do. Shared by the node's
/// islands.
/// </summary>
internal sealed class Workload : IAsyncDisposable
{
    private readonly IReadOnlyList<(Problem Problem, Algorithm Algorithm)?> _entries;
    private long _evaluations;

    public Workload(
        Job job,
        IReadOnlyList<(Problem Problem, Algorithm Algorithm)?> entries,
        int threads,
        UnjournalledOutcomes? unjournalled = null
    )
    {
        Job = job;
        _entries = entries;
        Threads = threads;
        Evaluator = entries.Any(entry => entry?.Problem is AsyncProblem)
            ? new(Math.Max(1, threads), unjournalled ?? new())
            : null;
    }

    public Job Job { get; }

    public int Threads { get; }

    /// <summary>Null if no problem of the job is awaited.</summary>
    public Evaluator? Evaluator { get; }

    /// <summary>All that this node has made for the job, replays included.</summary>
    public long Evaluations => Interlocked.Read(ref _evaluations);

    public void Count(long evaluations) => Interlocked.Add(ref _evaluations, evaluations);

    public bool CanDo(int run) => run >= 0 && run < Job.Count && _entries[run / Job.Runs] is not null;

    public RunPlan PlanOf(int run) =>
        new(Job.EntryOf(run).Problem, Job.SettingsOf(run), _entries[run / Job.Runs]!.Value.Algorithm);

    /// <summary>
    /// An island of a run that this node can do. <paramref name="journal"/> answers <see cref="ReadJournal"/> and
    /// <see cref="WriteJournal"/>.
    /// </summary>
    public Props IslandOf(int run, RunPlan plan, IActorRef journal, string dispatcher = Dispatchers.Pool) =>
        ActorProps
            .Of(() => new IslandActor(this, _entries[run / Job.Runs]!.Value.Problem, plan, journal))
            .WithDispatcher(dispatcher);

    /// <summary>Ends every evaluation under way, and with it every external program.</summary>
    public async ValueTask DisposeAsync()
    {
        if (Evaluator is not null)
        {
            await Evaluator.DisposeAsync().ConfigureAwait(false);
            foreach (
                IDisposable program in _entries
                    .Select(entry => entry?.Problem as AsyncProblem)
                    .OfType<IDisposable>()
                    .Distinct()
            )
            {
                program.Dispose();
            }
        }
    }
}
