namespace IABC.Distributed.Reports;

/// <summary>The figures of a summary row, under the names that JSON and CSV share.</summary>
internal static class SummaryFields
{
    public const string MatchesPaper = "within_published_sd";

    private static readonly (string Name, Func<Summary, double?> Value)[] Common =
    [
        ("runs", s => s.Runs.Count),
        ("feasible_runs", s => s.Feasible),
        ("successful_runs", s => s.Successes.Length),
        ("failed_runs", s => s.Failed),
        ("best", s => s.Final?.Best),
        ("median", s => s.Final?.Median),
        ("mean", s => s.Final?.Mean),
        ("worst", s => s.Final?.Worst),
        ("sd", s => s.Final?.Sd),
        ("feasible_rate", s => s.FeasibleRate),
        ("success_rate", s => s.SuccessRate),
        ("success_performance", s => s.SuccessPerformance),
        ("expected_evaluations", s => s.ExpectedEvaluations),
        ("best_known", s => s.Problem.BestKnown),
        ("published_best", s => s.Published?.Best),
        ("published_mean", s => s.Published?.Mean),
        ("published_worst", s => s.Published?.Worst),
        ("published_sd", s => s.Published?.Sd),
    ];

    private static readonly (string Name, Func<Summary, double?> Value)[] WithFronts =
    [
        .. Common,
        .. Described("hypervolume", s => s.Quality?.Hypervolumes),
        .. Described("igd_plus", s => s.Quality?.Distances),
    ];

    public static (string Name, Func<Summary, double?> Value)[] Of(JobAnalysis analysis) =>
        analysis is { HasFronts: true, Job.IsSolve: false } ? WithFronts : Common;

    private static (string, Func<Summary, double?>)[] Described(
        string name,
        Func<Summary, DescriptiveStatistics?> of
    ) =>
        [
            ($"{name}_best", s => of(s)?.Best),
            ($"{name}_median", s => of(s)?.Median),
            ($"{name}_mean", s => of(s)?.Mean),
            ($"{name}_worst", s => of(s)?.Worst),
            ($"{name}_sd", s => of(s)?.Sd),
        ];
}
