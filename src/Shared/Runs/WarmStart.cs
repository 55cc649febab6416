namespace IABC.Distributed;

/// <summary>A point in the user's variables, with an outcome that has been paid for.</summary>
internal sealed record KnownPoint(double[] X, Outcome Outcome);

/// <summary>Earlier work that a run begins from.</summary>
/// <param name="Known">The search is told of these, and they cost nothing.</param>
/// <param name="Points">These are evaluated before any other.</param>
/// <param name="Earlier">The run so far, if it goes on under a raised budget or time, or another search.</param>
internal sealed record WarmStart(
    IReadOnlyList<KnownPoint> Known,
    IReadOnlyList<double[]> Points,
    RunRecord? Earlier = null
)
{
    public const int MostPoints = 1_400;

    /// <summary>No search models more of a simulator's outputs.</summary>
    public const int MostOutputs = 20_000;

    // Bounds what is stored and sent.
    private const int MostValues = 2_000_000;

    /// <summary>How many points of so many values each are kept.</summary>
    public static int Room(int values) => Math.Clamp(MostValues / values, 2, MostPoints);

    /// <summary>How new islands go on from a run: from its best point, and with what is left of the budget.</summary>
    public static WarmStart After(
        RunRecord run,
        IReadOnlyList<KnownPoint> known,
        IReadOnlyList<double[]> points,
        ProblemInfo problem,
        RunSettings settings
    )
    {
        // An earlier release kept the outputs in its journal alone.
        Outcome? paid = known.FirstOrDefault(point => point.X.SequenceEqual(run.X))?.Outcome;
        Outcome outcome = new(problem.Sign * run.Score.Objective, run.Constraints)
        {
            Sizes = run.Sizes,
            Outputs = run.Outputs.Length > 0 ? run.Outputs : paid?.Outputs ?? [],
        };
        KnownPoint[] best =
            run.Front is { } front ? [.. front.Points.Concat(front.Infeasible.Take(1)).Select(Known)]
            : run.Score.IsFailed ? []
            : [new(run.X, outcome)];

        // A run that was killed between its last evaluation and its end still needs an island to end it.
        run = run with { Evaluations = Math.Min(run.Evaluations, settings.Evaluations - 1), Islands = [] };
        return new(Choose([.. known, .. best], problem, settings), points, run);

        KnownPoint Known(Design design) =>
            problem.Signed(design.Objectives) is var aims
            && known.FirstOrDefault(point => point.X.SequenceEqual(design.X)) is { } journalled
                ? journalled
                : new(
                    design.X,
                    new(aims[0], design.Constraints)
                    {
                        Others = aims[1..],
                        Sizes = design.Sizes,
                        Outputs = design.Outputs,
                    }
                );
    }

    /// <summary>
    /// Of any number of known points, those that a search has room for: any front, the ones around the best, and an
    /// even sample of the rest. The best comes last, and the order given does not matter.
    /// </summary>
    public static KnownPoint[] Choose(IEnumerable<KnownPoint> known, ProblemInfo problem, RunSettings settings)
    {
        var scorer = new Scorer(problem, settings);
        var byPosition = Comparer<double[]>.Create((a, b) => a.AsSpan().SequenceCompareTo(b));
        KnownPoint[] all = [.. known.OrderBy(point => point.X, byPosition)];
        if (all.MinBy(point => scorer.ScoreOf(point.Outcome), Score.Order) is not { } best)
        {
            return [];
        }

        int outputs = problem.Outputs.Count <= MostOutputs ? problem.Outputs.Count : 0;
        int room = Room(problem.Variables.Count + problem.Constraints.Count + outputs);
        KnownPoint[] front = problem.HasFront ? scorer.FrontOf(all, 2 * room / 3) : [];
        KnownPoint[] nearestFirst =
        [
            .. front
                .Prepend(best)
                .Concat(all.OrderBy(SquaredDistance))
                .Distinct<KnownPoint>(ReferenceEqualityComparer.Instance),
        ];
        int near = all.Length <= room ? all.Length : 2 * room / 3;
        int stride = (all.Length - near) / Math.Max(1, room - near) + 1;
        IEnumerable<KnownPoint> chosen = nearestFirst.Where((_, i) => i < near || (i - near) % stride == 0);
        return [.. chosen.Select(point => point with { Outcome = Kept(point.Outcome) }).Reverse()];

        // Each point of a front must be vouched for, and not only the best.
        Outcome Kept(Outcome outcome) =>
            ValuesOnly(outcome, outputs > 0).Marked(problem.HasFront ? outcome.Mark : null);

        double SquaredDistance(KnownPoint point) =>
            problem
                .Variables.Index()
                .Sum(v =>
                    v.Item.Max > v.Item.Min
                        ? Square((point.X[v.Index] - best.X[v.Index]) / (v.Item.Max - v.Item.Min))
                        : 0
                );
    }

    private static double Square(double value) => value * value;

    private static Outcome ValuesOnly(Outcome outcome, bool keepsOutputs) =>
        outcome.HasValues
            ? new(outcome.Objective, outcome.Values)
            {
                Others = outcome.Others,
                Sizes = outcome.Sizes,
                Outputs = keepsOutputs ? outcome.Outputs : [],
            }
            : Outcome.Failed("");
}
