using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>A job as a worker has loaded it, with why it cannot do each entry, or "".</summary>
internal sealed record LoadedJob(Workload Workload, IReadOnlyList<string> Refusals);

/// <summary>
/// The job that a worker holds. It outlasts the tie to a coordinator for as long as it has evaluations to hand in. One
/// caller at a time.
/// </summary>
internal sealed class WorkerJob(Catalog catalog, int threads)
{
    private string _hash = "";
    private Task<LoadedJob>? _job;

    public bool HasEvaluations => _job is { IsCompletedSuccessfully: true, Result.Workload.Kept.Keys.Length: > 0 };

    /// <summary>The job in hand, if it is the very one described and is worth keeping.</summary>
    public Task<LoadedJob>? Resume(string hash) => hash == _hash && HasEvaluations ? _job : null;

    /// <summary>Drops the job in hand and loads another, on the thread pool: a large model takes seconds.</summary>
    public Task<LoadedJob> LoadAsync(string hash, byte[] description)
    {
        Task dropped = DropAsync();
        _hash = hash;
        return _job = Task.Run(async () =>
        {
            await dropped.ConfigureAwait(false);
            return Load((JobDescription)MessageFormat.Decode(description));
        });
    }

    /// <summary>The job is over for good, so nobody will fetch the folders that wait here.</summary>
    public void DropFolders()
    {
        if (_job is { IsCompletedSuccessfully: true, Result.Workload: var workload })
        {
            foreach (ProgramProblem program in workload.Programs())
            {
                program.Command.Best?.DropAll();
            }
        }
    }

    /// <summary>Ends the job's evaluations.</summary>
    public async Task DropAsync()
    {
        if (Interlocked.Exchange(ref _job, null) is { IsFaulted: false } job)
        {
            await (await job.ConfigureAwait(false)).Workload.DisposeAsync().ConfigureAwait(false);
        }
    }

    private LoadedJob Load(JobDescription description)
    {
        var problems = description.Sources.ToDictionary(
            source => source.Name,
            source => new Lazy<Problem>(() => catalog.Match(source))
        );
        var entries = new List<(Problem, Algorithm)?>();
        var refusals = new List<string>();
        foreach (JobEntry entry in description.Job.Entries)
        {
            try
            {
                entries.Add((problems[entry.Problem.Name].Value, catalog.Match(entry)));
                refusals.Add("");
            }
            catch (InputException exception)
            {
                entries.Add(null);
                refusals.Add(exception.Message);
            }
        }

        return new(new(description.Job, entries, threads), refusals);
    }
}
