namespace IABC.Distributed.Reports;

/// <summary>The finished runs of one algorithm on one problem.</summary>
internal sealed class Summary
{
    public Summary(JobEntry entry, IReadOnlyList<RunRecord> runs, int failed = 0)
    {
        Problem = entry.Problem;
        Settings = entry.Settings;
        Runs = runs;
        Failed = failed;
        Scores = [.. runs.Select(run => run.Score)];
        Array.Sort(Scores, Score.Compare);
        Objectives = [.. Scores.Where(score => score.IsFeasible).Select(score => score.Objective)];
        Final = Problem.HasFront ? null : DescriptiveStatistics.Of(Objectives, Problem.Sign);
        Successes =
        [
            .. runs.Where(run => run.EvaluationsToSuccess is not null)
                .Select(run => (double)run.EvaluationsToSuccess!.Value)
                .Order(),
        ];
        Published = PublishedResult.For(entry);
    }

    public ProblemInfo Problem { get; }

    public RunSettings Settings { get; }

    public string Algorithm => Settings.Algorithm;

    public IReadOnlyList<RunRecord> Runs { get; }

    /// <summary>The runs that failed on every attempt. They are in no statistic.</summary>
    public int Failed { get; }

    /// <summary>Every run's final score, the best first by Deb's rules.</summary>
    public Score[] Scores { get; }

    /// <summary>The minimized objectives of the feasible runs, ascending.</summary>
    public double[] Objectives { get; }

    public int Feasible => Objectives.Length;

    /// <summary>Over the feasible runs, with the user's sign; null if there is none, and for fronts.</summary>
    public DescriptiveStatistics? Final { get; }

    /// <summary>Null with one objective.</summary>
    public FrontQuality? Quality => field ??= Problem.HasFront ? new(Problem, Runs) : null;

    /// <summary>The evaluations that each successful run needed, ascending.</summary>
    public double[] Successes { get; }

    public double Evaluations => Runs.Sum(run => (double)run.Evaluations);

    public double? FeasibleRate => FeasibleRateOf([this]);

    /// <summary>Null where no optimum is known.</summary>
    public double? SuccessRate => SuccessRateOf([this]);

    /// <summary>CEC 2006: the mean evaluations of the successful runs, divided by the success rate.</summary>
    public double? SuccessPerformance =>
        Successes.Length > 0 ? Successes.Average() * Runs.Count / Successes.Length : null;

    /// <summary>All evaluations spent before success or the end, divided by the successes.</summary>
    public double? ExpectedEvaluations =>
        Successes.Length > 0
            ? Runs.Sum(run => (double)(run.EvaluationsToSuccess ?? run.Evaluations)) / Successes.Length
            : null;

    /// <summary>The paper's figures, if it has this problem and algorithm at these settings.</summary>
    public PublishedResult? Published { get; }

    /// <summary>
    /// Whether the mean is no worse than the published mean plus one SD; null where there is nothing to compare.
    /// </summary>
    public bool? MatchesPaper => Published?.Limit is { } limit && Runs.Count > 0 ? Final?.Mean <= limit : null;

    /// <summary>
    /// The median of all runs by Deb's rules. Between a feasible and an infeasible run it is the infeasible one.
    /// </summary>
    public Score MedianScore
    {
        get
        {
            Score low = Scores[(Scores.Length - 1) / 2];
            Score high = Scores[Scores.Length / 2];
            return low.IsFeasible == high.IsFeasible
                ? new(low.Objective / 2 + high.Objective / 2, low.Violation / 2 + high.Violation / 2)
                : high;
        }
    }

    public static double? FeasibleRateOf(IEnumerable<Summary> all) => Rate(all, summary => summary.Feasible);

    /// <summary>Over the problems with a known optimum.</summary>
    public static double? SuccessRateOf(IEnumerable<Summary> all) =>
        Rate(all.Where(summary => summary.Problem.BestKnown is not null), summary => summary.Successes.Length);

    private static double? Rate(IEnumerable<Summary> all, Func<Summary, int> count) =>
        all.Sum(summary => summary.Runs.Count) is var runs and > 0 ? (double)all.Sum(count) / runs : null;
}
