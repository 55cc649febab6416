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
    private readonly bool[] _isAwaited;
    private long _evaluations;

    public Workload(Job job, IReadOnlyList<(Problem Problem, Algorithm Algorithm)?> entries, int threads)
    {
        Job = job;
        _entries = entries;
        Note = job.HasPrograms ? OpenFiles.NoteOn(threads) : null;
        Threads = Note is null ? threads : OpenFiles.MostPrograms;
        _isAwaited = [.. entries.Zip(job.Entries, (code, entry) => IsAwaited(code?.Problem, entry))];
        Evaluator = _isAwaited.Contains(true) ? new(ProblemOf, new(Math.Max(1, Threads)), () => Count(1)) : null;
        Kept = new(Evaluator);
    }

    public Job Job { get; }

    public int Threads { get; }

    /// <summary>Why it has fewer threads than it was given, if it has.</summary>
    public string? Note { get; }

    /// <summary>All that this node has made for the job, replays included.</summary>
    public long Evaluations => Interlocked.Read(ref _evaluations);

    /// <summary>This node's slots; null if no run is awaited.</summary>
    public Evaluator? Evaluator { get; }

    public KeptEvaluations Kept { get; }

    public SlotUse SlotUse => Evaluator?.SlotUse ?? default;

    /// <summary>
    /// With slots planned for, a plain function's points run side by side too. Formulas are too quick.
    /// </summary>
    public static bool IsAwaited(Problem? problem, JobEntry entry) =>
        problem is AsyncProblem || (entry.Settings.Parallel is not null && !entry.Problem.IsFormula);

    public void Count(long evaluations) => Interlocked.Add(ref _evaluations, evaluations);

    public bool CanDo(int run) => run >= 0 && run < Job.Count && _entries[Job.EntryIndexOf(run)] is not null;

    /// <summary>
    /// Whether a run's evaluations go to slots, as opposed to being made on its islands' own threads.
    /// </summary>
    public bool IsAwaited(int run) => _isAwaited[Job.EntryIndexOf(run)];

    public Problem ProblemOf(int run) => CodeOf(run).Problem;

    public RunPlan PlanOf(int run) => PlanOf(run, Job.StartOf(run));

    public RunPlan PlanOf(int run, WarmStart? start) =>
        new(
            Job.EntryOf(run).Problem.WithFunctionsOf(ProblemOf(run)),
            Job.SettingsOf(run),
            CodeOf(run).Algorithm,
            start
        );

    /// <summary>An island of a run that this node can do.</summary>
    public Props IslandOf(int run, RunPlan plan, IEvaluator? evaluator, string dispatcher = Dispatchers.Pool) =>
        ActorProps
            .Of(() => new IslandActor(this, ProblemOf(run), plan, IsAwaited(run) ? evaluator : null))
            .WithDispatcher(dispatcher);

    /// <summary>Ends every evaluation under way, and with it every external program.</summary>
    public async ValueTask DisposeAsync()
    {
        if (Evaluator is not null)
        {
            await Evaluator.DisposeAsync().ConfigureAwait(false);
            IEnumerable<AsyncProblem?> awaited = _entries.Select(entry => entry?.Problem as AsyncProblem);
            foreach (IDisposable program in awaited.OfType<IDisposable>().Distinct())
            {
                program.Dispose();
            }
        }
    }

    private (Problem Problem, Algorithm Algorithm) CodeOf(int run) => _entries[Job.EntryIndexOf(run)]!.Value;
}
