using IABC.Distributed.Colonies;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// A job that has been checked and is ready to run: its definition, this node's code for each entry, and where to run
/// it.
/// </summary>
internal sealed record JobRequest(
    Job Job,
    IReadOnlyList<(Problem Problem, Algorithm Algorithm)?> Entries,
    int Threads,
    string? Store,
    NodeOptions Node
)
{
    /// <summary>What the caller and the suite have set.</summary>
    public Settings Stated { get; init; } = new();

    /// <summary>What start-from gives each problem, by its name.</summary>
    public IReadOnlyDictionary<string, EarlierWork> EarlierWork { get; init; } = new Dictionary<string, EarlierWork>();

    /// <summary>Whether the solve's answer is to be explained.</summary>
    public bool Explains { get; init; }

    /// <inheritdoc cref="Settings.ExplainEvaluations"/>
    public long? ExplainEvaluations { get; init; }

    /// <summary>
    /// If nothing is searched: the run that is explained, with the point of any front that was chosen.
    /// </summary>
    public RunRecord? Answer { get; init; }

    /// <summary>Why its problem's functions are not at hand, if they are not.</summary>
    public string? Lack { get; init; }

    public static JobRequest Solve(Problem problem, Settings? settings, Catalog catalog)
    {
        ArgumentNullException.ThrowIfNull(problem);
        settings ??= new();
        return Of(new Campaign(problem) { Runs = 1, Settings = settings }, catalog, isSolve: true) with
        {
            Explains = settings.Explain
                ?? (settings.ExplainEvaluations is not null || problem.Defaults.Explain == true),
            ExplainEvaluations = settings.ExplainEvaluations ?? problem.Defaults.ExplainEvaluations,
        };
    }

    /// <summary>To explain a run that has been made. Without its problem, nothing can be evaluated.</summary>
    public static JobRequest Explain(
        JobEntry entry,
        RunRecord answer,
        Problem? problem,
        Settings settings,
        Catalog catalog
    )
    {
        settings = settings
            .Checked()
            .Over(
                problem is null
                    ? new()
                    : new()
                    {
                        Threads = problem.Defaults.Threads,
                        ExplainEvaluations = problem.Defaults.ExplainEvaluations,
                    }
            );

        // No search is made, so any will do that every node has.
        Algorithm algorithm = catalog.FindAlgorithm((string)SettingTable.Algorithm.Default!);
        entry = new(entry.Problem, entry.Settings with { Algorithm = algorithm.Name, IsReconstruction = false });
        entry = entry with { Search = algorithm.SearchOf(entry.Problem, entry.Settings) };
        int threads = settings.Threads
            ?? (catalog.Options.Listen is null ? entry.Settings.Parallel : null)
            ?? Environment.ProcessorCount;
        CheckNode(catalog.Options, threads);
        return new(
            new(IsSolve: true, null, 1, [entry]),
            [problem is null ? null : (problem, algorithm)],
            threads,
            settings.Store,
            catalog.Options
        )
        {
            Explains = true,
            ExplainEvaluations = settings.ExplainEvaluations,
            Answer = answer with { Id = 0, Stopped = StopReason.Evaluations },
        };
    }

    /// <exception cref="InputException">The campaign cannot be run as it is stated.</exception>
    public static JobRequest Of(Campaign campaign, Catalog catalog, bool isSolve = false)
    {
        if (campaign.Problems.Count == 0)
        {
            throw new InputException("a campaign needs at least one problem.");
        }

        if (
            campaign.Runs < 1
            || (long)campaign.Runs * campaign.Problems.Count * Math.Max(1, campaign.Algorithms.Count)
                > Limits.RunsInAJob
        )
        {
            throw new InputException(
                $"runs must be at least 1, and a campaign may have {Words.Grouped(Limits.RunsInAJob)} runs in all."
            );
        }

        if (!isSolve && (campaign.Settings.Explain == true || campaign.Settings.ExplainEvaluations is not null))
        {
            throw new InputException(
                "explain is for a solve, not a campaign. Solve with a run's seed to explain that run."
            );
        }

        if (!isSolve)
        {
            Catalog.RefuseDuplicates("problem", campaign.Problems.Select(problem => problem.Name));
            Catalog.RefuseDuplicates("algorithm", campaign.Algorithms);
        }

        Settings settings = campaign.Settings.Over(campaign.Suite?.Settings ?? new());
        var entries = new List<JobEntry>();
        var earlierWork = new Dictionary<string, EarlierWork>();
        int mostSlots = 0;
        var code = new List<(Problem, Algorithm)?>();
        foreach (Problem stated in campaign.Problems)
        {
            Problem problem = AsBegun(stated, settings.Store);
            var info = ProblemInfo.Of(problem);
            var run = RunSettings.For(problem, settings);
            if (run.StopAtSuccess && problem.BestKnown is null)
            {
                throw new InputException(
                    $"stop-at-success needs a best known objective, and {Words.Quote(problem.Name)} has none. "
                        + "Give a target instead."
                );
            }

            WarmStart? start = null;
            if ((settings.StartFrom ?? problem.Defaults.StartFrom) is { } path)
            {
                RefuseIfGone(path, settings.Store ?? problem.Defaults.Store);
                start = (earlierWork[problem.Name] = Coordinator.EarlierWork.Read(path, problem)).StartFor(run);
            }

            foreach (string name in campaign.Algorithms.Count > 0 ? campaign.Algorithms : [run.Algorithm])
            {
                Algorithm algorithm = catalog.FindAlgorithm(name);
                RunSettings resolved = algorithm.SettingsFor(problem, settings);
                entries.Add(
                    new(info, resolved)
                    {
                        Search = algorithm.SearchOf(info, resolved),
                        AlgorithmHash = catalog.HashOf(algorithm),
                        Start = start,
                    }
                );
                code.Add((problem, algorithm));
            }

            mostSlots = Math.Max(mostSlots, run.Parallel ?? 0);

            // Threads and the store belong to the whole job: the first model that names them decides.
            settings = settings with
            {
                Threads = settings.Threads ?? problem.Defaults.Threads,
                Store = settings.Store ?? problem.Defaults.Store,
            };
        }

        NodeOptions node = catalog.Options;
        int threads = settings.Threads
            ?? (mostSlots > 0 && node.Listen is null ? mostSlots : Environment.ProcessorCount);
        CheckNode(node, threads);
        var job = new Job(isSolve, campaign.Suite?.Name, campaign.Runs, entries);
        return new(job, code, threads, settings.Store, node) { Stated = settings, EarlierWork = earlierWork };
    }

    /// <summary>
    /// What workers are told. Each problem's texts travel once. A program's runs stay with the coordinator, and so do
    /// their starts, which may change while the job is the same.
    /// </summary>
    public JobDescription Describe(Job job, string id) =>
        new(
            job with
            {
                Entries = [.. job.Entries.Select(entry => IsProgram(entry) ? entry with { Start = null } : entry)],
                Extensions = job.Extensions.Where(run => !IsProgram(job.EntryOf(run.Key))).ToDictionary(),
            },
            [.. Entries.Select(entry => entry!.Value.Problem.Source).DistinctBy(source => source.Name)],
            id
        );

    /// <summary>
    /// What an entry would have meant with another budget, on which defaults depend: now, to iabc 0.2.0 and to 0.1.0.
    /// </summary>
    public (RunSettings Now, RunSettings Former, RunSettings Earlier) SettingsAt(int entry, long budget)
    {
        (Problem problem, Algorithm algorithm) = Entries[entry]!.Value;
        Settings stated = Stated with { Evaluations = budget };
        return (
            algorithm.SettingsFor(problem, stated),
            algorithm.FormerSettingsFor(problem, stated),
            algorithm.EarlierSettingsFor(problem, stated)
        );
    }

    private static bool IsProgram(JobEntry entry) => entry.Problem.Kind == SourceKind.Program;

    // A job that an earlier release began on an .nl file's first objective goes on with that alone.
    private static Problem AsBegun(Problem problem, string? store) =>
        File.Exists(store)
        && problem.WithFirstObjective?.Invoke() is { } single
        && ProblemInfo.Of(single) is var info
        && StoreFile.Read(store)?.Record.Job.Entries.Any(entry => entry.Problem.IsSameAs(info)) == true
            ? single
            : problem;

    private static void RefuseIfGone(string source, string? store)
    {
        if (
            !Path.Exists(source)
            && File.Exists(store)
            && StoreFile.Read(store)?.Record.Job.Entries.Any(entry => entry.Start is not null) == true
        )
        {
            throw new InputException(
                $"{Words.Printable(source)}, from which the job in {store} began, is gone: there is no such file. "
                    + JobMatch.LeaveOutTheSource
            );
        }
    }

    private static void CheckNode(NodeOptions node, int threads)
    {
        if (node.MinWorkers < 0)
        {
            throw new InputException("min-workers must be 0 or more.");
        }

        if (node.Listen is null && threads == 0)
        {
            throw new InputException("threads 0 leaves nobody to do the work. Add --listen, so that workers can join.");
        }

        if (node.Listen is null && node.MinWorkers > 0)
        {
            throw new InputException("min-workers needs --listen, so that workers can join.");
        }
    }
}
