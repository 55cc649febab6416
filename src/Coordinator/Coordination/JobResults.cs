using System.Diagnostics;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// What a job has yielded, mirrored into its store if it has one. It outlives the actor system, which may be rebuilt.
/// One coordinator at a time uses it.
/// </summary>
internal sealed class JobResults
{
    private readonly Store? _store;
    private readonly Action<RunRecord>? _finished;
    private readonly RunRecord?[] _runs;
    private readonly SortedDictionary<int, string> _failures = [];
    private readonly Dictionary<int, RunRecord> _partial = [];
    private readonly Dictionary<int, Checkpoint> _checkpoints;
    private readonly List<string> _warnings;
    private readonly string _version;
    private readonly double _secondsBefore;
    private readonly long _startedAt = Stopwatch.GetTimestamp();
    private long _finishedEvaluations;

    /// <param name="job">What is asked for.</param>
    /// <param name="store">Its store, with what that already holds.</param>
    /// <param name="finished">Called with each finished run, first with those of the store.</param>
    public JobResults(Job job, Store? store = null, Action<RunRecord>? finished = null)
    {
        Job = job;
        _store = store;
        _finished = finished;
        _runs = new RunRecord?[job.Count];
        JobRecord? before = store?.Content.Record;
        _version = before?.Version ?? Product.Version;
        _secondsBefore = before is null ? 0 : before.Timeline.Select(span => span.End).Append(before.Seconds).Max();
        Timeline = new(before?.Timeline ?? [], () => Seconds, span => store?.Add(span));
        _warnings = [.. before?.Warnings ?? []];
        SlotUse = before?.SlotUse ?? default;
        Checks = before?.Checks ?? 0;
        Workers = store?.Content.Workers ?? [];
        _checkpoints = store?.Content.Checkpoints ?? [];
        foreach (RunRecord run in before?.Runs.Where(run => run.Stopped != StopReason.Interrupted) ?? [])
        {
            Keep(run);
        }

        foreach (ProgramEvidence program in store?.Evidence.Values ?? [])
        {
            program.NoteChanged += Reword;
        }

        foreach (int id in _checkpoints.Keys.Concat(job.Extensions.Keys).Where(id => !IsSettled(id)))
        {
            _partial[id] = job.BestSoFar(id, CheckpointOf(id));
        }
    }

    /// <summary>Its runs' starts change when outcomes prove wrong.</summary>
    public Job Job { get; private set; }

    /// <summary>The runs that had finished on outcomes which were then struck, until they are queued again.</summary>
    public HashSet<int> Reopened { get; } = [];

    public bool HasComparedNodes => _store?.Evidence.Values.Any(program => program.Votes.Count > 0) == true;

    public Store? Store => _store;

    /// <summary>The runs that have finished or failed.</summary>
    public int Settled { get; private set; }

    public bool IsComplete => Settled == Job.Count;

    /// <inheritdoc cref="JobRecord.Checks"/>
    public long Checks { get; private set; }

    /// <summary>The workers that may hold evaluations of an external program.</summary>
    public IReadOnlyCollection<string> Workers { get; private set; }

    public int Retries { get; set; }

    public SlotUse SlotUse { get; set; }

    public Timeline Timeline { get; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_startedAt);

    public long Evaluations => _finishedEvaluations + _partial.Values.Sum(run => run.Evaluations);

    /// <summary>
    /// The share of the work that is done. A run under way counts by its budget or its time, whichever is nearer its
    /// end.
    /// </summary>
    public double Fraction =>
        (
            Settled
            + _partial.Values.Sum(run =>
            {
                RunSettings settings = Job.EntryOf(run.Id).Settings;
                return Math.Min(
                    1,
                    Math.Max(
                        (double)run.Evaluations / settings.Evaluations,
                        run.Seconds / settings.Time?.TotalSeconds ?? 0
                    )
                );
            })
        ) / Job.Count;

    /// <summary>The answer of a solve, or its best so far.</summary>
    public RunRecord Best => BestOf(0);

    private double Seconds => _secondsBefore + Elapsed.TotalSeconds;

    public RunRecord BestOf(int run) => _runs[run] ?? _partial.GetValueOrDefault(run) ?? Job.BestSoFar(run, null);

    /// <summary>For how long a run under way had run at its last report.</summary>
    public double SecondsOf(int run) => _partial.GetValueOrDefault(run)?.Seconds ?? 0;

    /// <summary>
    /// Whether a run's awaited evaluations are journalled: a program's, and those of a solve with a store.
    /// </summary>
    public bool HasJournal(int run) => _store is { CanWrite: true } && Job.MayBeJournalled(run);

    public bool IsSettled(int run) => _runs[run] is not null || _failures.ContainsKey(run);

    public Checkpoint? CheckpointOf(int run) => _checkpoints.GetValueOrDefault(run);

    public void Update(RunRecord best, Checkpoint? checkpoint = null)
    {
        if (!IsSettled(best.Id))
        {
            _partial[best.Id] = Job.WholeOf(best);
            if (checkpoint is not null)
            {
                _checkpoints[best.Id] = checkpoint;
                _store?.Save(best.Id, checkpoint, Seconds);
                _store?.Save(SlotUse);
            }
        }
    }

    public void ForgetCheckpoint(int run)
    {
        _checkpoints.Remove(run);
        _partial.Remove(run);
        _store?.ForgetCheckpoint(run);
    }

    public ProgramEvidence EvidenceOf(int run) => _store!.Evidence[Job.EntryOf(run).Problem.Name];

    /// <summary>Follows a change that has been made to the store.</summary>
    public void Revise(Revision revision)
    {
        Job = revision.Job;
        foreach (RunRecord run in revision.Runs.Select(id => _runs[id]).OfType<RunRecord>())
        {
            _runs[run.Id] = null;
            _finishedEvaluations -= run.Evaluations;
            Settled--;
            Reopened.Add(run.Id);
        }
    }

    public bool HasWarned(string warning) => _warnings.Contains(warning);

    public void CountChecks(int count)
    {
        if (count > 0)
        {
            _store?.SaveChecks(Checks += count);
        }
    }

    public void KeepWorkers(IEnumerable<string> names)
    {
        if (Job.HasPrograms && names.ToHashSet() is var workers && !workers.SetEquals(Workers))
        {
            _store?.SaveWorkers(Workers = workers);
        }
    }

    /// <returns>False if the run was settled before, and so this is a duplicate.</returns>
    public bool Finish(RunRecord run)
    {
        if (IsSettled(run.Id))
        {
            return false;
        }

        run = Job.WholeOf(Job.IsSolve ? run : run with { Islands = [] });
        _store?.Add(new Result(Job, run), Seconds);
        Keep(run);
        return true;
    }

    public void Fail(int run, string cause)
    {
        if (!IsSettled(run))
        {
            _failures[run] = cause;
            _store?.Add(new RunFailure(run, cause));
            Settle(run);
        }
    }

    /// <returns>Whether the warning is new.</returns>
    public bool Warn(string warning)
    {
        if (_warnings.Contains(warning))
        {
            return false;
        }

        _warnings.Add(warning);
        _store?.Warn(warning);
        return true;
    }

    public JobRecord ToRecord() =>
        new(
            Job,
            Job.IsSolve ? [Best] : [.. _runs.OfType<RunRecord>()],
            [.. _failures.Select(f => new RunFailure(f.Key, f.Value))],
            Seconds,
            _version,
            [.. _warnings]
        )
        {
            SlotUse = SlotUse,
            Checks = Checks,
            Timeline = [.. Timeline.Spans],
        };

    private void Reword(string? before, string warning)
    {
        if (before is not null && _warnings.Remove(before))
        {
            _store?.ForgetWarning(before);
        }

        Warn(warning);
    }

    private void Keep(RunRecord run)
    {
        _runs[run.Id] = run;
        _finishedEvaluations += run.Evaluations;
        Settle(run.Id);
        _finished?.Invoke(run);
    }

    private void Settle(int run)
    {
        Settled++;
        _partial.Remove(run);
        _checkpoints.Remove(run);
    }
}
