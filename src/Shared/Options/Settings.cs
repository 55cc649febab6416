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
    public string? Algorithm
    {
        get => Values.Get(SettingTable.Algorithm);
        init => Values = Values.With(SettingTable.Algorithm, value);
    }

    /// <summary>With the problem and the other settings, it fixes every bit of the result. Default: 1.</summary>
    public long? Seed
    {
        get => Values.Get(SettingTable.Seed);
        init => Values = Values.With(SettingTable.Seed, value);
    }

    /// <summary>
    /// How many colonies share the budget. Default: 4, or what suits <see cref="Parallel"/> and the problem.
    /// </summary>
    public int? Islands
    {
        get => Values.Get(SettingTable.Islands);
        init => Values = Values.With(SettingTable.Islands, value);
    }

    /// <summary>
    /// The evaluations that the search plans to have under way at once, over all nodes. Unlike <see cref="Threads"/>,
    /// it changes the result. Default: 4 for an external program or a small budget; otherwise evaluations are taken to
    /// be cheap, and no slots are planned for.
    /// </summary>
    public int? Parallel
    {
        get => Values.Get(SettingTable.Parallel);
        init => Values = Values.With(SettingTable.Parallel, value);
    }

    /// <summary>Stops a run after so many evaluations without a real gain. Default: never.</summary>
    public long? Patience
    {
        get => Values.Get(SettingTable.Patience);
        init => Values = Values.With(SettingTable.Patience, value);
    }

    /// <summary>With several objectives, the most points of <see cref="Result.Front"/>. Default: 100.</summary>
    public int? FrontSize
    {
        get => Values.Get(SettingTable.FrontSize);
        init => Values = Values.With(SettingTable.FrontSize, value);
    }

    /// <summary>
    /// Whether each result is used as it arrives, so that no slot waits for another. The result then depends on their
    /// timing too. Default: false.
    /// </summary>
    public bool? Asynchronous
    {
        get => Values.Get(SettingTable.Asynchronous);
        init => Values = Values.With(SettingTable.Asynchronous, value);
    }

    /// <summary>
    /// Whether the outputs are random. The search then averages, and <see cref="Result.Objective"/> is an estimate from
    /// evaluations that did not choose the answer. Default: false.
    /// </summary>
    public bool? Noisy
    {
        get => Values.Get(SettingTable.Noisy);
        init => Values = Values.With(SettingTable.Noisy, value);
    }

    /// <summary>The bees on each island. Default: the algorithm's own choice.</summary>
    public int? ColonySize
    {
        get => Values.Get(SettingTable.ColonySize);
        init => Values = Values.With(SettingTable.ColonySize, value);
    }

    /// <summary>
    /// Default: a ring; where iabc-plus searches in rounds, every island sends to every other.
    /// </summary>
    public Topology? Topology
    {
        get => Values.Get(SettingTable.Topology);
        init => Values = Values.With(SettingTable.Topology, value);
    }

    /// <summary>The colony's cycles between two migrations. Default: the algorithm's own choice.</summary>
    public int? MigrationInterval
    {
        get => Values.Get(SettingTable.MigrationInterval);
        init => Values = Values.With(SettingTable.MigrationInterval, value);
    }

    /// <summary>Default: the best bee and the most informative infeasible one.</summary>
    public Migrants? Migrants
    {
        get => Values.Get(SettingTable.Migrants);
        init => Values = Values.With(SettingTable.Migrants, value);
    }

    /// <summary>Whether iabc-plus refines its bees with finite differences. Default: true.</summary>
    public bool? Refine
    {
        get => !Values.Get(SettingTable.NoRefine);
        init => Values = Values.With(SettingTable.NoRefine, !value);
    }

    /// <summary>
    /// The budget over all islands. Default: 240,000; for an external program, 200 for each variable.
    /// </summary>
    public long? Evaluations
    {
        get => Values.Get(SettingTable.Evaluations);
        init => Values = Values.With(SettingTable.Evaluations, value);
    }

    /// <summary>Stops a run after this long, if the budget lasts. Such a run is not repeatable.</summary>
    public TimeSpan? Time
    {
        get => Values.Get(SettingTable.Time);
        init => Values = Values.With(SettingTable.Time, value);
    }

    /// <summary>Stops a run at a feasible point with this objective or a better one.</summary>
    public double? Target
    {
        get => Values.Get(SettingTable.Target);
        init => Values = Values.With(SettingTable.Target, value);
    }

    /// <summary>Stops a run once it reaches <see cref="Problem.BestKnown"/>. Default: false.</summary>
    public bool? StopAtSuccess
    {
        get => Values.Get(SettingTable.StopAtSuccess);
        init => Values = Values.With(SettingTable.StopAtSuccess, value);
    }

    /// <summary>How far from zero an equality may be. Default: 1e-6, scaled to a small one; built in, 1e-4.</summary>
    public double? EqualityTolerance
    {
        get => Values.Get(SettingTable.EqualityTolerance);
        init => Values = Values.With(SettingTable.EqualityTolerance, value);
    }

    /// <summary>How far above zero an inequality may be. Default: 0; for .nl files, 1e-6, scaled alike.</summary>
    public double? InequalityTolerance
    {
        get => Values.Get(SettingTable.InequalityTolerance);
        init => Values = Values.With(SettingTable.InequalityTolerance, value);
    }

    /// <summary>Rounds every output to this many significant digits, to mimic a simulator.</summary>
    public int? OutputDigits
    {
        get => Values.Get(SettingTable.OutputDigits);
        init => Values = Values.With(SettingTable.OutputDigits, value);
    }

    /// <summary>
    /// How many evaluations this process runs at once; 0 only coordinates. Default: <see cref="Parallel"/> if that is
    /// given and no cluster is, else one for each core.
    /// </summary>
    public int? Threads
    {
        get => Values.Get(SettingTable.Threads);
        init => Values = Values.With(SettingTable.Threads, value);
    }

    /// <summary>An SQLite file that keeps the job, so that the same call resumes it.</summary>
    public string? Store
    {
        get => Values.Get(SettingTable.Store);
        init => Values = Values.With(SettingTable.Store, value);
    }

    /// <summary>
    /// A CSV file or a store of earlier work. Its points are tried first, and those that come with every output cost
    /// nothing.
    /// </summary>
    public string? StartFrom
    {
        get => Values.Get(SettingTable.StartFrom);
        init => Values = Values.With(SettingTable.StartFrom, value);
    }

    /// <summary>
    /// Whether a solve's result has an <see cref="Result.Explanation"/>. Default: only if
    /// <see cref="ExplainEvaluations"/> is given here.
    /// </summary>
    public bool? Explain
    {
        get => Values.Get(SettingTable.Explain);
        init => Values = Values.With(SettingTable.Explain, value);
    }

    /// <summary>The most that an explanation may spend, outside the budget. Default: ten for each variable.</summary>
    public long? ExplainEvaluations
    {
        get => Values.Get(SettingTable.ExplainEvaluations);
        init => Values = Values.With(SettingTable.ExplainEvaluations, value);
    }

    /// <summary>The properties above are views of these.</summary>
    internal SettingValues Values { get; init; } = SettingValues.None;

    /// <summary>These settings, with the gaps filled from others.</summary>
    internal Settings Over(Settings fallback) =>
        new() { Values = SettingValues.Of(SettingTable.All, setting => Values[setting] ?? fallback.Values[setting]) };

    /// <summary>Returns these settings, or names the first that is out of range.</summary>
    internal Settings Checked()
    {
        foreach ((Setting setting, object value) in Values.Given)
        {
            setting.Check(value);
        }

        return this;
    }
}
