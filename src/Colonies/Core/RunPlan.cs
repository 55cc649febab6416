namespace IABC.Distributed.Colonies;

/// <summary>
/// How one run is laid out: each island's budget, the epochs, and who migrates where. Every node derives the same plan.
/// </summary>
internal sealed class RunPlan
{
    private readonly long _budget;
    private readonly long _epochLength;

    public RunPlan(ProblemInfo problem, RunSettings settings, Algorithm algorithm)
    {
        Problem = problem;
        Settings = settings;
        Algorithm = algorithm;
        int dimension = new SearchSpace(problem.Variables).Dimension;
        _budget = dimension == 0 ? 1 : settings.Evaluations;
        Islands = (int)Math.Min(settings.Islands, _budget);
        Migrates = Islands > 1 && settings.Migrants != Migrants.None;

        // Islands meet to migrate, or so that one that reaches a goal stops the others at a repeatable place.
        bool meet = Migrates || (Islands > 1 && (settings.Target is not null || settings.StopAtSuccess));
        _epochLength = meet
            ? (long)(settings.MigrationInterval ?? algorithm.MigrationInterval(settings.Refine))
                * algorithm.CycleLength(dimension, settings.ColonySize)
            : _budget;
    }

    public ProblemInfo Problem { get; }

    public RunSettings Settings { get; }

    public Algorithm Algorithm { get; }

    /// <summary>The islands that get at least one evaluation.</summary>
    public int Islands { get; }

    public bool Migrates { get; }

    public long BudgetOf(int island) => _budget / Islands + (island < _budget % Islands ? 1 : 0);

    /// <summary>The island's count of evaluations at the end of an epoch. Epochs count from 1.</summary>
    public long EndOf(long epoch, int island) => Math.Min(BudgetOf(island), epoch * _epochLength);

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
        bool exhausted = _budget < Settings.Evaluations;
        for (int i = 0; i < islands.Count; i++)
        {
            if (islands[i] is StopReason.Target or StopReason.Success)
            {
                return islands[i];
            }

            running |= islands[i] is null;
            exhausted |= islands[i] is StopReason.Exhausted;
        }

        if (running)
        {
            return null;
        }

        return exhausted ? StopReason.Exhausted : StopReason.Evaluations;
    }

    private static Migrant[] AllBut(IReadOnlyList<Migrant[]> offers, int island) =>
        [.. offers.Where((_, from) => from != island).SelectMany(offer => offer)];
}
