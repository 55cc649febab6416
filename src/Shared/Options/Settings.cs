namespace IABC.Distributed;

/// <summary>Which islands send migrants to which.</summary>
public enum Topology
{
    /// <summary>Each island sends to the next.</summary>
    Ring,

    /// <summary>Each island sends to every other.</summary>
    Full,

    /// <summary>The first island exchanges with every other.</summary>
    Star,
}

/// <summary>Which bees an island offers at the end of an epoch.</summary>
public enum Migrants
{
    /// <summary>None: the islands are isolated.</summary>
    None,

    /// <summary>Its best bee.</summary>
    Best,

    /// <summary>Its best bee and its most informative infeasible one.</summary>
    BestAndInfeasible,
}

/// <summary>
/// How to search. Immutable. What is left null comes from the problem, or else is the default stated here.
/// </summary>
public sealed record Settings
{
    /// <summary>The algorithm's name. Default: "iabc-plus".</summary>
    public string? Algorithm { get; init; }

    /// <summary>With the problem and the other settings, it fixes every bit of the result. Default: 1.</summary>
    public long? Seed { get; init; }

    /// <summary>
    /// How many colonies share the budget. Default: 4, or what suits <see cref="Parallel"/> and the problem.
    /// </summary>
    public int? Islands { get; init; }

    /// <summary>
    /// The evaluations that the search plans to have under way at once, over all nodes. Unlike <see cref="Threads"/>,
    /// it changes the result. Default: 4 for an external program or a small budget; otherwise evaluations are taken to
    /// be cheap, and no slots are planned for.
    /// </summary>
    public int? Parallel { get; init; }

    /// <summary>Stops a run after so many evaluations without a real gain. Default: never.</summary>
    public long? Patience { get; init; }

    /// <summary>
    /// Whether the outputs are random. The search then averages, and <see cref="Result.Objective"/> is an estimate from
    /// evaluations that did not choose the answer. Default: false.
    /// </summary>
    public bool? Noisy { get; init; }

    /// <summary>The bees on each island. Default: the algorithm's own choice.</summary>
    public int? ColonySize { get; init; }

    /// <summary>
    /// Default: a ring; in a search that plans for <see cref="Parallel"/>, every island sends to every other.
    /// </summary>
    public Topology? Topology { get; init; }

    /// <summary>The colony's cycles between two migrations. Default: the algorithm's own choice.</summary>
    public int? MigrationInterval { get; init; }

    /// <summary>Default: the best bee and the most informative infeasible one.</summary>
    public Migrants? Migrants { get; init; }

    /// <summary>Whether iabc-plus refines its bees with finite differences. Default: true.</summary>
    public bool? Refine { get; init; }

    /// <summary>
    /// The budget over all islands. Default: 240,000; for an external program, 200 for each variable.
    /// </summary>
    public long? Evaluations { get; init; }

    /// <summary>Stops a run after this long, if the budget lasts. Such a run is not repeatable.</summary>
    public TimeSpan? Time { get; init; }

    /// <summary>Stops a run at a feasible point with this objective or a better one.</summary>
    public double? Target { get; init; }

    /// <summary>Stops a run once it reaches <see cref="Problem.BestKnown"/>. Default: false.</summary>
    public bool? StopAtSuccess { get; init; }

    /// <summary>How far from zero an equality may be. Default: 1e-6, scaled to a small one; built in, 1e-4.</summary>
    public double? EqualityTolerance { get; init; }

    /// <summary>How far above zero an inequality may be. Default: 0; for .nl files, 1e-6, scaled alike.</summary>
    public double? InequalityTolerance { get; init; }

    /// <summary>Rounds every output to this many significant digits, to mimic a simulator.</summary>
    public int? OutputDigits { get; init; }

    /// <summary>
    /// How many evaluations this process runs at once; 0 only coordinates. Default: <see cref="Parallel"/> if that is
    /// given and no cluster is, else one for each core.
    /// </summary>
    public int? Threads { get; init; }

    /// <summary>An SQLite file that keeps the job, so that the same call resumes it.</summary>
    public string? Store { get; init; }

    /// <summary>
    /// A CSV file or a store of earlier work. Its points are tried first, and those that come with every output cost
    /// nothing.
    /// </summary>
    public string? StartFrom { get; init; }

    /// <summary>These settings, with the gaps filled from others.</summary>
    internal Settings Over(Settings fallback) =>
        new()
        {
            Algorithm = Algorithm ?? fallback.Algorithm,
            Seed = Seed ?? fallback.Seed,
            Islands = Islands ?? fallback.Islands,
            Parallel = Parallel ?? fallback.Parallel,
            Patience = Patience ?? fallback.Patience,
            Noisy = Noisy ?? fallback.Noisy,
            ColonySize = ColonySize ?? fallback.ColonySize,
            Topology = Topology ?? fallback.Topology,
            MigrationInterval = MigrationInterval ?? fallback.MigrationInterval,
            Migrants = Migrants ?? fallback.Migrants,
            Refine = Refine ?? fallback.Refine,
            Evaluations = Evaluations ?? fallback.Evaluations,
            Time = Time ?? fallback.Time,
            Target = Target ?? fallback.Target,
            StopAtSuccess = StopAtSuccess ?? fallback.StopAtSuccess,
            EqualityTolerance = EqualityTolerance ?? fallback.EqualityTolerance,
            InequalityTolerance = InequalityTolerance ?? fallback.InequalityTolerance,
            OutputDigits = OutputDigits ?? fallback.OutputDigits,
            Threads = Threads ?? fallback.Threads,
            Store = Store ?? fallback.Store,
            StartFrom = StartFrom ?? fallback.StartFrom,
        };

    /// <summary>Returns these settings, or names the first that is out of range.</summary>
    internal Settings Checked()
    {
        Within("seed", Seed, 0, long.MaxValue);
        Within("islands", Islands, 1, Limits.Islands);
        Within("parallel", Parallel, 1, Limits.Parallel);
        Within("patience", Patience, 1, Limits.Evaluations);
        Within("colony-size", ColonySize, 4, Limits.ColonySize);
        Within("migration-interval", MigrationInterval, 1, int.MaxValue);
        Within("evaluations", Evaluations, 1, Limits.Evaluations);
        Within("output-digits", OutputDigits, 1, 17);
        Within("threads", Threads, 0, Limits.Threads);
        Require(Topology is null or (>= 0 and <= Distributed.Topology.Star), "topology must be ring, full or star.");
        Require(
            Migrants is null or (>= 0 and <= Distributed.Migrants.BestAndInfeasible),
            "migrants must be none, best or best-and-infeasible."
        );
        Require(Time is not { Ticks: <= 0 }, "time must be above zero.");
        Require(double.IsFinite(Target ?? 0), "target must be a finite number.");
        Require(
            EqualityTolerance is null or (>= 0 and < double.PositiveInfinity),
            "equality-tolerance must be a finite number, 0 or more."
        );
        Require(
            InequalityTolerance is null or (>= 0 and < double.PositiveInfinity),
            "inequality-tolerance must be a finite number, 0 or more."
        );
        Require(Store is not "", "store needs the name of a file.");
        Require(StartFrom is not "", "start-from needs the name of a file.");
        return this;
    }

    private static void Within(string option, long? value, long min, long max)
    {
        if (value is { } given && (given < min || given > max))
        {
            throw new InputException(
                $"{option} must be between {Words.Grouped(min)} and {Words.Grouped(max)}, not {Words.Grouped(given)}."
            );
        }
    }

    private static void Require(bool holds, string message)
    {
        if (!holds)
        {
            throw new InputException(message);
        }
    }
}
