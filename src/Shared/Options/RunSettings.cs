namespace IABC.Distributed;

/// <summary>Every setting that shapes a result, with the defaults filled in.</summary>
internal sealed record RunSettings
{
    public const long DefaultEvaluations = 240_000;
    public const int DefaultIslands = 4;
    public const int DefaultFrontSize = 100;

    /// <param name="given">What it lacks has the table's default.</param>
    public RunSettings(SettingValues given) =>
        Values = SettingValues.Of(SettingTable.OfARun, setting => given[setting] ?? setting.Default);

    /// <summary>The properties below are shorthands. Any row of the table can be read from here.</summary>
    public SettingValues Values { get; private init; }

    public string Algorithm
    {
        get => Values.Get(SettingTable.Algorithm)!;
        init => Values = Values.With(SettingTable.Algorithm, value);
    }

    /// <summary>In a campaign's entry it is the campaign's; each run derives its own.</summary>
    public long Seed
    {
        get => Values.Get(SettingTable.Seed)!.Value;
        init => Values = Values.With(SettingTable.Seed, value);
    }

    public int Islands
    {
        get => Values.Get(SettingTable.Islands)!.Value;
        init => Values = Values.With(SettingTable.Islands, value);
    }

    public long Evaluations
    {
        get => Values.Get(SettingTable.Evaluations)!.Value;
        init => Values = Values.With(SettingTable.Evaluations, value);
    }

    public TimeSpan? Time
    {
        get => Values.Get(SettingTable.Time);
        init => Values = Values.With(SettingTable.Time, value);
    }

    /// <summary>The slots that the search plans for; null where evaluations are taken to be cheap.</summary>
    public int? Parallel => Values.Get(SettingTable.Parallel);

    public bool Asynchronous => Values.Get(SettingTable.Asynchronous)!.Value;

    /// <summary>Null for the algorithm's choice.</summary>
    public int? ColonySize => Values.Get(SettingTable.ColonySize);

    public Topology Topology => Values.Get(SettingTable.Topology)!.Value;

    /// <summary>Null for the algorithm's choice.</summary>
    public int? MigrationInterval => Values.Get(SettingTable.MigrationInterval);

    public Migrants Migrants => Values.Get(SettingTable.Migrants)!.Value;

    public bool Refine => !Values.Get(SettingTable.NoRefine)!.Value;

    public double? Target => Values.Get(SettingTable.Target);

    public long? Patience => Values.Get(SettingTable.Patience);

    /// <summary>Its row has no default, which the signatures of released colonies would lack.</summary>
    public int FrontSize => Values.Get(SettingTable.FrontSize) ?? DefaultFrontSize;

    public bool Noisy => Values.Get(SettingTable.Noisy)!.Value;

    public bool StopAtSuccess => Values.Get(SettingTable.StopAtSuccess)!.Value;

    public double EqualityTolerance => Values.Get(SettingTable.EqualityTolerance)!.Value;

    public double InequalityTolerance => Values.Get(SettingTable.InequalityTolerance)!.Value;

    public int? OutputDigits => Values.Get(SettingTable.OutputDigits);

    /// <summary>Whether the algorithm was rebuilt from a paper's abstract.</summary>
    public bool IsReconstruction { get; init; }

    /// <summary>Whether there are equalities whose tolerance was left to follow their sizes.</summary>
    public bool ScalesEqualities { get; init; }

    /// <summary>The same for inequalities.</summary>
    public bool ScalesInequalities { get; init; }

    /// <summary>
    /// Whether those are the sizes of their terms at each point. Otherwise they are <see cref="Constraint.Size"/>, and
    /// count only where that is tiny: so it is with a problem in C#, and with a job that iabc 0.2.0 began.
    /// </summary>
    public bool JudgesAtPoint { get; init; }

    /// <summary>With the defaults that hold whatever the algorithm.</summary>
    public static RunSettings For(Problem problem, Settings? given)
    {
        Settings s = (given ?? new()).Over(problem.Defaults).Checked();
        bool equalities = s.EqualityTolerance is null && Has(ConstraintKind.Equality);
        bool inequalities =
            s.InequalityTolerance is null && problem.InequalityTolerance > 0 && Has(ConstraintKind.Inequality);
        return new((s with { InequalityTolerance = s.InequalityTolerance ?? problem.InequalityTolerance }).Values)
        {
            ScalesEqualities = equalities,
            ScalesInequalities = inequalities,
            JudgesAtPoint = problem.Sizer is not null && (equalities || inequalities),
        };

        bool Has(ConstraintKind kind) =>
            problem.Constraints.Any(c => c.Kind == kind && (c.IsTiny || problem.Sizer is not null));
    }

    public bool Scales(ConstraintKind kind) => kind == ConstraintKind.Equality ? ScalesEqualities : ScalesInequalities;

    /// <summary>By how much a constraint may be missed, before any <see cref="ConstraintSet.SizeBy"/>.</summary>
    public double ToleranceOf(Constraint constraint)
    {
        double tolerance = constraint.Kind == ConstraintKind.Equality ? EqualityTolerance : InequalityTolerance;
        return Scales(constraint.Kind) && !JudgesAtPoint && constraint.IsTiny
            ? Digits.Round(tolerance * constraint.Size!.Value, 6)
            : tolerance;
    }

    /// <summary>These settings with the tolerances' scaling of others, such as a store's, or with none.</summary>
    public RunSettings WithScalingOf(RunSettings? other) =>
        this with
        {
            ScalesEqualities = other?.ScalesEqualities ?? false,
            ScalesInequalities = other?.ScalesInequalities ?? false,
            JudgesAtPoint = other?.JudgesAtPoint ?? false,
        };

    /// <summary>A setting as its option takes it: "" for a flag, and null where the option is left out.</summary>
    public string? TextOf(Setting setting) => Values[setting] is { } value ? setting.Write(value) : null;

    /// <summary>The options that give these settings.</summary>
    public IEnumerable<(string Name, string Value)> AsOptions() =>
        SettingTable.OfARun.Where(row => TextOf(row) is not null).Select(row => (row.Name, TextOf(row)!));
}
