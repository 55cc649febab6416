namespace IABC.Distributed;

/// <summary>One problem with one algorithm: a row of a campaign's table.</summary>
internal sealed record JobEntry(ProblemInfo Problem, RunSettings Settings)
{
    /// <summary>The hash of the plug-in that holds the algorithm, or "".</summary>
    public string AlgorithmHash { get; init; } = "";

    /// <summary>The search that its unfinished runs have. Null in a store of format 1 or 2.</summary>
    public SearchId? Search { get; init; }

    /// <summary>What each of its runs takes over from the user's file of earlier work, if there is one.</summary>
    public WarmStart? Start { get; init; }
}

/// <summary>What was asked for. A solve is one entry, run once with the very seed that was given.</summary>
/// <param name="IsSolve">Whether this is a solve rather than a campaign.</param>
/// <param name="Suite">The suite that gave the defaults, if any.</param>
/// <param name="Runs">How often each entry is run.</param>
/// <param name="Entries">By problem, then by algorithm.</param>
internal sealed record Job(bool IsSolve, string? Suite, int Runs, IReadOnlyList<JobEntry> Entries)
{
    /// <summary>A run's id counts from 0 through the entries in order.</summary>
    public int Count => Entries.Count * Runs;

    /// <summary>By id, the runs that had stopped at a budget or a time which has since been raised.</summary>
    public IReadOnlyDictionary<int, WarmStart> Extensions { get; init; } = new Dictionary<int, WarmStart>();

    public bool HasPrograms => Entries.Any(entry => entry.Problem.Kind == SourceKind.Program);

    /// <summary>What every report of it must say, if some of its algorithms are reconstructions.</summary>
    public string? Caveat => Caveats.Reconstructions(Entries.Select(entry => entry.Settings));

    /// <summary>
    /// A campaign of functions keeps only runs and checkpoints, since it is made of very many evaluations.
    /// </summary>
    public bool MayBeJournalled(int id) => IsSolve || EntryOf(id).Problem.Kind == SourceKind.Program;

    public int EntryIndexOf(int id) => id / Runs;

    /// <summary>The ids of a problem's runs, with all its algorithms.</summary>
    public (int First, int Last) RunsOf(ProblemInfo problem)
    {
        int[] entries = [.. Enumerable.Range(0, Entries.Count).Where(i => Entries[i].Problem.Name == problem.Name)];
        return (entries[0] * Runs, (entries[^1] + 1) * Runs - 1);
    }

    public WarmStart? StartOf(int id) => Extensions.GetValueOrDefault(id) ?? EntryOf(id).Start;

    /// <summary>What a run's coordinator reports, together with the part before its extension.</summary>
    public RunRecord WholeOf(RunRecord run) => StartOf(run.Id)?.Earlier is { } earlier ? run.After(earlier) : run;

    /// <summary>What an unfinished run amounts to.</summary>
    public RunRecord BestSoFar(int id, Checkpoint? checkpoint) =>
        WholeOf((checkpoint ?? Checkpoint.Start(1)).BestSoFar(id));

    public JobEntry EntryOf(int id) => Entries[EntryIndexOf(id)];

    /// <summary>The run's number within its entry, from 1.</summary>
    public int NumberOf(int id) => id % Runs + 1;

    /// <summary>
    /// The settings of one run. Its seed comes from the campaign's seed, the problem's name and the run's number,
    /// and has 48 bits, so that every JSON reader keeps it exactly.
    /// </summary>
    public RunSettings SettingsOf(int id)
    {
        (ProblemInfo problem, RunSettings settings) = EntryOf(id);
        if (IsSolve)
        {
            return settings;
        }

        ulong seed = SplitMix.Mix((ulong)settings.Seed);
        foreach (char c in problem.Name)
        {
            seed = SplitMix.Mix(seed ^ c);
        }

        return settings with
        {
            Seed = (long)(SplitMix.Mix(seed + (ulong)NumberOf(id)) >> 16),
        };
    }
}
