namespace IABC.Distributed;

/// <summary>All that is known of a problem apart from its functions: what a store keeps and a report needs.</summary>
internal sealed record ProblemInfo(
    string Name,
    SourceKind Kind,
    string Hash,
    Sense Sense,
    IReadOnlyList<Variable> Variables,
    IReadOnlyList<Constraint> Constraints,
    double? BestKnown,
    double SuccessTolerance,
    IReadOnlyList<string> Notes
)
{
    /// <inheritdoc cref="ProblemSource.ContentHash"/>
    public string ContentHash { get; init; } = "";

    /// <inheritdoc cref="ProblemSource.FormerHash"/>
    public string? FormerHash { get; init; }

    /// <inheritdoc cref="ProblemSource.HashBeforeSpreads"/>
    public string? HashBeforeSpreads { get; init; }

    /// <inheritdoc cref="Problem.FilePath"/>
    public string Path { get; init; } = "";

    /// <inheritdoc cref="Problem.Objectives"/>
    public IReadOnlyList<Objective> Objectives { get; init; } = [new(Objective.Unnamed, Sense)];

    /// <summary>Whether it has several objectives.</summary>
    public bool HasFront => Objectives.Count > 1;

    /// <inheritdoc cref="Problem.Outputs"/>
    public IReadOnlyList<string> Outputs { get; init; } = [];

    /// <summary>
    /// The problem's own, on a node that runs it: it is neither sent nor stored. Null for a program, whose sizes come
    /// with its outcomes.
    /// </summary>
    public Sizer? Sizer { get; init; }

    /// <summary>The problem's own, on a node that runs it.</summary>
    public GreyBox? GreyBox { get; init; }

    /// <summary>1 or −1: the objective times this is minimized.</summary>
    public double Sign => Sense == Sense.Maximize ? -1 : 1;

    /// <summary>Whether it is known to be arithmetic, and so quick, as opposed to a user's code or program.</summary>
    public bool IsFormula => Kind is SourceKind.BuiltIn or SourceKind.Model or SourceKind.Nl;

    public static ProblemInfo Of(Problem p) =>
        new ProblemInfo(
            p.Name,
            p.Source.Kind,
            p.Source.Hash,
            p.Sense,
            p.Variables,
            p.Constraints,
            p.BestKnown,
            p.SuccessTolerance,
            p.Notes
        )
        {
            Objectives = p.Objectives,
            ContentHash = p.Source.ContentHash,
            FormerHash = p.Source.FormerHash,
            HashBeforeSpreads = p.Source.HashBeforeSpreads,
            Path = p.FilePath,
        }.WithFunctionsOf(p);

    /// <summary>With the cheap functions of the problem that it describes.</summary>
    public ProblemInfo WithFunctionsOf(Problem problem) =>
        this with
        {
            Variables = Variables.Any(variable => variable.Condition is not null) ? problem.Variables : Variables,
            Sizer = problem is AsyncProblem ? null : problem.Sizer,
            GreyBox = problem.GreyBox,
            Outputs = problem.Outputs,
        };

    /// <summary>Turns objectives with the user's signs into minimized ones, or back.</summary>
    public double[] Signed(double[] objectives) => [.. objectives.Select((value, k) => Objectives[k].Sign * value)];

    /// <summary>Whether the two give the same values at every point, as far as can be told.</summary>
    public bool IsSameAs(ProblemInfo other) =>
        Hash == other.Hash
        || Hash == other.FormerHash
        || FormerHash == other.Hash
        || ContentHash == other.HashBeforeSpreads
        || HashBeforeSpreads == other.ContentHash
        || (ContentHash.Length > 0 && ContentHash == other.ContentHash);

    /// <summary>
    /// The minimized objective at or below which a feasible point is a success; null with no known optimum.
    /// </summary>
    public double? SuccessLevel(RunSettings settings) =>
        BestKnown is { } best
            ? Sign * best + (settings.OutputDigits is null ? SuccessTolerance : 1e-4 * Math.Max(1, Math.Abs(best)))
            : null;
}
