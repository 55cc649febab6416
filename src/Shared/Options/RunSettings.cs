namespace IABC.Distributed;

/// <summary>
/// Every setting that shapes a result, with no gaps. A null colony size or migration interval is the algorithm's
/// choice. In a campaign's entry the seed is the campaign's; each run derives its own.
/// </summary>
internal sealed record RunSettings(
    string Algorithm,
    long Seed,
    int Islands,
    int? ColonySize,
    Topology Topology,
    int? MigrationInterval,
    Migrants Migrants,
    bool Refine,
    long Evaluations,
    TimeSpan? Time,
    double? Target,
    bool StopAtSuccess,
    double EqualityTolerance,
    double InequalityTolerance,
    int? OutputDigits
)
{
    public const long DefaultEvaluations = 240_000;
    public const int DefaultIslands = 4;

    /// <summary>The slots that the search plans for; null where evaluations are taken to be cheap.</summary>
    public int? Parallel { get; init; }

    public long? Patience { get; init; }

    /// <summary>Whether the algorithm was rebuilt from a paper's abstract.</summary>
    public bool IsReconstruction { get; init; }

    /// <summary>Whether the outputs are random.</summary>
    public bool Noisy { get; init; }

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
        return new(
            s.Algorithm ?? "iabc-plus",
            s.Seed ?? 1,
            s.Islands ?? DefaultIslands,
            s.ColonySize,
            s.Topology ?? Topology.Ring,
            s.MigrationInterval,
            s.Migrants ?? Migrants.BestAndInfeasible,
            s.Refine ?? true,
            s.Evaluations ?? DefaultEvaluations,
            s.Time,
            s.Target,
            s.StopAtSuccess ?? false,
            s.EqualityTolerance ?? 1e-6,
            s.InequalityTolerance ?? problem.InequalityTolerance,
            s.OutputDigits
        )
        {
            Parallel = s.Parallel,
            Patience = s.Patience,
            Noisy = s.Noisy ?? false,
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

    /// <summary>
    /// Each setting by its option's name. The value is null where the option is not given, and "" for a flag that is.
    /// </summary>
    public IEnumerable<(string Option, string? Value)> AsOptions() =>
        [
            ("algorithm", Algorithm),
            ("seed", $"{Seed}"),
            ("islands", $"{Islands}"),
            ("colony-size", ColonySize is null ? null : $"{ColonySize}"),
            ("topology", SettingsText.Topologies[(int)Topology]),
            ("migration-interval", MigrationInterval is null ? null : $"{MigrationInterval}"),
            ("migrants", SettingsText.MigrantChoices[(int)Migrants]),
            ("no-refine", Refine ? null : ""),
            ("evaluations", $"{Evaluations}"),
            ("time", Time is { } time ? Words.Exact(time.TotalSeconds) + "s" : null),
            ("target", Target is { } target ? Words.Exact(target) : null),
            ("stop-at-success", StopAtSuccess ? "" : null),
            ("equality-tolerance", Words.Exact(EqualityTolerance)),
            ("inequality-tolerance", Words.Exact(InequalityTolerance)),
            ("output-digits", OutputDigits is null ? null : $"{OutputDigits}"),
            .. Given("parallel", Parallel),
            .. Given("patience", Patience),
            .. Noisy ? [("noisy", "")] : Given("noisy", null),
        ];

    // Saved colonies are signed with the list, so a setting that came later is in it only where it has a value.
    private static (string, string?)[] Given(string option, long? value) => value is null ? [] : [(option, $"{value}")];
}
