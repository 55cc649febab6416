using IABC.Distributed.Problems;
using static IABC.Distributed.Reports.Tests.Records;

namespace IABC.Distributed.Reports.Tests;

public sealed class SummaryTests
{
    [Fact]
    public void Mean_SD_and_quartiles_agree_with_NumPy() => Assert.All(SciPy.Cases("describe"), expected =>
        {
            double[] values = [.. SciPy.Numbers(expected["values"]).Order()];
            DescriptiveStatistics statistics = DescriptiveStatistics.Of(values);
            SciPy.Agrees(expected["mean"], statistics.Mean);
            SciPy.Agrees(expected["sd"], statistics.Sd.Value);
            SciPy.Agrees(expected["quartiles"][0], DescriptiveStatistics.Quantile(values, 0.25));
            SciPy.Agrees(expected["quartiles"][1], statistics.Median);
            SciPy.Agrees(expected["quartiles"][2], DescriptiveStatistics.Quantile(values, 0.75));
        });

    [Fact]
    public void Equal_values_have_their_own_mean_and_no_spread() =>
        Assert.Equal(new(0.1, 0.1, 0.1, 0.1, 0), DescriptiveStatistics.Of([.. Enumerable.Repeat(0.1, 30)]));

    [Fact]
    public void Huge_values_do_not_overflow() =>
        Assert.Equal(new(-1e308, 0, 0, 1e308, 1e308), DescriptiveStatistics.Of([-1e308, 0, 1e308]));

    [Fact]
    public void Infeasible_runs_are_counted_but_not_averaged()
    {
        Summary summary = Of(Entry(Line()), Feasible(3), new(-100, 1), Feasible(1), Score.Failed);
        Assert.Equal((2, 0.5), (summary.Feasible, summary.FeasibleRate));
        Assert.Equal(new(1, 2, 2, 3, Math.Sqrt(2)), summary.Final);
        Assert.Equal(new(-100, 1), summary.MedianScore);
    }

    [Fact]
    public void The_best_of_a_maximization_is_its_highest()
    {
        DescriptiveStatistics final = Of(
            Entry(Problem.Maximize(x => x[0], new Variable("x", 0, 9))),
            Feasible(-1),
            Feasible(-7),
            Feasible(-4)
        ).Final;
        Assert.Equal(new(7, 4, 4, 1, 3), final);
    }

    [Fact]
    public void Success_performance_scales_the_successes_and_expected_evaluations_adds_the_failures()
    {
        RunRecord run = Run(Feasible(0));
        var summary = new Summary(
            PaperEntry("g06"),
            [run with { EvaluationsToSuccess = 100 }, run with { EvaluationsToSuccess = 300 }, run, run]
        );
        Assert.Equal((0.5, 400, 1200), (summary.SuccessRate, summary.SuccessPerformance, summary.ExpectedEvaluations));
    }

    [Theory]
    // The first is worse than the printed −6961.814 by far more than its SD, but only through rounding.
    [InlineData("g06", -6961.8138755, true)]
    [InlineData("g06", -6961.8134, false)]
    [InlineData("g10", 7327.47, true)]
    [InlineData("g10", 7327.48, false)]
    public void A_mean_matches_up_to_the_published_mean_plus_one_SD_and_its_rounding(
        string problem,
        double mean,
        bool matches
    ) => Assert.Equal(matches, Of(PaperEntry(problem), Feasible(mean)).MatchesPaper);

    [Fact]
    public void No_feasible_run_is_a_miss_unless_the_paper_had_none_either()
    {
        Assert.False(Of(PaperEntry("g23"), new Score(-999, 1)).MatchesPaper);
        Assert.Null(Of(PaperEntry("g23", "abc"), new Score(-999, 1)).MatchesPaper);
    }

    [Fact]
    public void Published_figures_belong_only_to_the_built_in_problem_at_the_settings_of_the_paper()
    {
        Assert.Equal(7216.535, PublishedResult.For(PaperEntry("g10")).Mean);
        Assert.Null(PublishedResult.For(Entry(Line("g10"), "iabc", Suite.Paper.Settings)));
        Assert.Null(
            PublishedResult.For(
                Entry(Suite.Problem("g10"), "iabc", Suite.Paper.Settings with { EqualityTolerance = 1e-4 })
            )
        );
        Assert.Null(PublishedResult.For(PaperEntry("g10", "iabc-plus")));
    }

    [Fact]
    public void The_error_table_reads_each_trace_at_the_checkpoints_in_the_order_of_Debs_rules()
    {
        RunRecord Traced(params TracePoint[] trace) =>
            Run(trace[^1].Score) with
            {
                Evaluations = 240_000,
                Trace = trace,
            };
        var summary = new Summary(
            PaperEntry("g12"),
            [
                Traced(new(10, new(-7, 2), 3), new(6000, Feasible(1), 0)),
                Traced(new(5000, Feasible(4), 0), new(60_000, Feasible(-1), 0)),
                Traced(new TracePoint(1, Feasible(2), 0)),
            ]
        );
        ErrorRow[] rows = [.. ErrorRow.Of(summary)];
        Assert.Equal(
            [(5000, 2, 4), (50_000, 3, 10 / 3.0), (240_000, 3, 5 / 3.0)],
            rows.Select(row => (row.Evaluations, row.Feasible, row.Errors.Mean)),
            Close
        );
        Assert.Equal((Feasible(2), Feasible(4), 3), (rows[0].Best.Score, rows[0].Median.Score, rows[0].Worst.Broken));

        static bool Close((long, int, double) a, (long, int, double) b) =>
            (a.Item1, a.Item2) == (b.Item1, b.Item2) && Math.Abs(a.Item3 - b.Item3) < 1e-12;
    }

    [Fact]
    public void A_trace_at_a_mark_is_the_answer_of_a_run_with_that_budget()
    {
        Problem problem = Suite.Problem("g07");
        RunRecord longer = Solve(problem, new() { Evaluations = 9000, Islands = 1 }).Record;
        Assert.Equal(
            Solve(problem, new() { Evaluations = 5000, Islands = 1 }).Record.Score,
            Traces.At(longer, 5000).Score
        );
        Assert.Equal(longer.Score, Traces.At(longer, 500_000).Score);
    }

    private static Summary Of(JobEntry entry, params Score[] scores) => new(entry, Array.ConvertAll(scores, Run));
}
