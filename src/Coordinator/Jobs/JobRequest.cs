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
    // Left free in a frame for Akka's own envelope.
    private const int FrameHeadroom = 1 << 20;

    /// <summary>
    /// What the same request meant to iabc 0.1.0, whose defaults did not depend on the algorithm. A store may hold it.
    /// </summary>
    public Job? EarlierJob { get; init; }

    public static JobRequest Solve(Problem problem, Settings? settings, Catalog catalog)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return Of(new Campaign(problem) { Runs = 1, Settings = settings ?? new() }, catalog, isSolve: true);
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

        if (!isSolve)
        {
            Catalog.RefuseDuplicates("problem", campaign.Problems.Select(problem => problem.Name));
            Catalog.RefuseDuplicates("algorithm", campaign.Algorithms);
        }

        Settings settings = campaign.Settings.Over(campaign.Suite?.Settings ?? new());
        var entries = new List<JobEntry>();
        var earlierEntries = new List<JobEntry>();
        int mostSlots = 0;
        var code = new List<(Problem, Algorithm)?>();
        foreach (Problem problem in campaign.Problems)
        {
            var info = ProblemInfo.Of(problem);
            var run = RunSettings.For(problem, settings);
            if (run.StopAtSuccess && problem.BestKnown is null)
            {
                throw new InputException(
                    $"stop-at-success needs a best known objective, and {Words.Quote(problem.Name)} has none. "
                        + "Give a target instead."
                );
            }

            foreach (string name in campaign.Algorithms.Count > 0 ? campaign.Algorithms : [run.Algorithm])
            {
                Algorithm algorithm = catalog.FindAlgorithm(name);
                entries.Add(
                    new(info, algorithm.SettingsFor(problem, settings)) { AlgorithmHash = catalog.HashOf(algorithm) }
                );
                earlierEntries.Add(entries[^1] with { Settings = run with { Algorithm = algorithm.Name } });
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
        return new(job, code, threads, settings.Store, node)
        {
            EarlierJob = mostSlots > 0 ? null : job with { Entries = earlierEntries },
        };
    }

    /// <summary>What workers are told. Each problem's texts travel once.</summary>
    public JobDescription ToDescription()
    {
        var description = new JobDescription(
            Job,
            [.. Entries.Select(entry => entry!.Value.Problem.Source).DistinctBy(source => source.Name)]
        );
        long bytes = MessageFormat.SizeOf(description);
        return bytes < Limits.MessageBytes - FrameHeadroom
            ? description
            : throw new InputException(
                $"the models take {bytes >> 20} MB, and a worker can be sent {Limits.MessageBytes >> 20} MB. "
                    + "Split the campaign."
            );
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
