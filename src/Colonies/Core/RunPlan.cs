namespace IABC.Distributed.Colonies;

/// <summary>
/// How one run is laid out: each island's budget and slots, the epochs, and who migrates where. Every node derives the
/// same plan.
/// </summary>
internal sealed class RunPlan
{
    // With a patience, the islands meet at least so often within it, so that the run stops soon after it is out.
    private const int EpochsInAPatience = 4;

    // The lag is about a round for so many slots, up to the second number. Beyond one round, it takes no more than one
    // part in so many of the budget or the patience.
    private const int SlotsForALag = 3;
    private const int MostLag = 8;
    private const int LagsInARun = 4;

    private readonly long _budget;

    // An island's evaluations between two migrations, or its rounds if the run goes in rounds.
    private readonly long _migrationPeriod;
    private readonly long _epochsInAPeriod = 1;

    public RunPlan(ProblemInfo problem, RunSettings settings, Algorithm algorithm, WarmStart? start = null)
    {
        // An extension has what is left of the budget, and random numbers of its own.
        if (start?.Earlier is { Evaluations: var spent })
        {
            settings = settings with
            {
                Evaluations = settings.Evaluations - spent,
                Seed = (long)(SplitMix.Mix((ulong)(settings.Seed ^ spent)) >> 1),
            };
        }

        Start = start;
        Problem = problem;
        Settings = settings;
        Algorithm = algorithm;
        var space = new SearchSpace(problem.Variables);
        _budget = space.Dimension == 0 && !settings.Noisy ? 1 : settings.Evaluations;
        Islands = (int)Math.Min(settings.Islands, _budget);
        Migrates = Islands > 1 && settings.Migrants != Migrants.None;
        Search = algorithm.SearchOf(problem, settings);
        Statement = algorithm.StatementOf(problem, settings, start);
        IslandPatience = (settings.Patience + Islands - 1) / Islands;
        if (IsInRounds && settings is { Parallel: int slots, Asynchronous: false, Noisy: false })
        {
            long rounds = Math.Min(_budget, settings.Patience ?? _budget) / slots;
            Lag = (int)Math.Min((slots + 1) / SlotsForALag, Math.Clamp(rounds / LagsInARun, 1, MostLag));
        }

        // Islands meet to migrate, or so that one that reaches a goal stops the others at a repeatable place.
        bool meet = Migrates || (Islands > 1 && (settings.Target is not null || settings.StopAtSuccess));
        long cycles = settings.MigrationInterval ?? (IsInRounds ? 1 : algorithm.MigrationInterval(settings.Refine));
        long cycleLength = IsInRounds ? 1 : algorithm.CycleLength(space.Dimension, settings.ColonySize);
        _migrationPeriod = meet ? cycles * cycleLength : _budget;
        if (Islands > 1 && IslandPatience is { } patience)
        {
            long longestEpoch = IsInRounds ? 1 : Math.Max(1, patience / EpochsInAPatience);
            _epochsInAPeriod = (_migrationPeriod + longestEpoch - 1) / longestEpoch;
        }
    }

    public ProblemInfo Problem { get; }

    public RunSettings Settings { get; }

    public Algorithm Algorithm { get; }

    public SearchId Search { get; }

    public WarmStart? Start { get; }

    public Statement? Statement { get; }

    /// <summary>The islands that get at least one evaluation.</summary>
    public int Islands { get; }

    public bool Migrates { get; }

    /// <summary>
    /// Whether the search plans for its slots. Each batch is then a round, which is never cut short by an epoch or a
    /// goal, and epochs are counted in rounds.
    /// </summary>
    public bool IsInRounds => Search.Kind == SearchKind.Rounds;

    /// <summary>Whether a round ends with whichever outcomes have arrived.</summary>
    public bool IsAsynchronous => IsInRounds && Settings.Asynchronous;

    /// <summary>
    /// The rounds by which a point that no search needs at once may be late. Noise has a schedule of its own.
    /// </summary>
    public int Lag { get; }

    /// <summary>The evaluations without a gain after which an island counts as stalled.</summary>
    public long? IslandPatience { get; }

    public long BudgetOf(int island) => ShareOf(_budget, island);

    /// <summary>The points of an island's round, or 0 if the run does not go in rounds.</summary>
    public int SlotsOf(int island) => IsInRounds ? (int)Math.Max(1, ShareOf(Settings.Parallel!.Value, island)) : 0;

    /// <summary>The island's count of evaluations, or of rounds, at the end of an epoch. Epochs count from 1.</summary>
    public long EndOf(long epoch, int island) =>
        (long)Int128.Min(BudgetOf(island), (Int128)epoch * _migrationPeriod / _epochsInAPeriod);

    public bool MigratesAfter(long epoch) => Migrates && epoch % _epochsInAPeriod == 0;

    /// <summary>Turns what each island offers into what each receives, in the senders' order.</summary>
    public Migrant[][] Route(IReadOnlyList<Migrant[]> offers)
    {
        var arrivals = new Migrant[Islands][];
        for (int to = 0; to < Islands; to++)
        {
            arrivals[to] = Settings.Topology switch
            {
                _ when !Migrates => [],
                Topology.Ring => offers[(to + Islands - 1) % Islands],
                Topology.Star when to > 0 => offers[0],
                _ => AllBut(offers, to),
            };
        }

        return arrivals;
    }

    /// <summary>Why the run ends after an epoch in which the islands ended so, or null if it goes on.</summary>
    public StopReason? StopReasonOf(IReadOnlyList<StopReason?> islands)
    {
        bool running = false;
        StopReason reason = _budget < Settings.Evaluations ? StopReason.Exhausted : StopReason.Evaluations;
        for (int i = 0; i < islands.Count; i++)
        {
            if (islands[i] is StopReason.Target or StopReason.Success)
            {
                return islands[i];
            }

            running |= islands[i] is null;
            if (islands[i] is StopReason.Stalled or StopReason.Exhausted && reason != StopReason.Stalled)
            {
                reason = islands[i]!.Value;
            }
        }

        return running ? null : reason;
    }

    private static Migrant[] AllBut(IReadOnlyList<Migrant[]> offers, int island) =>
        [.. offers.Where((_, from) => from != island).SelectMany(offer => offer)];

    private long ShareOf(long total, int island) => total / Islands + (island < total % Islands ? 1 : 0);
}
