namespace IABC.Distributed.Reports;

/// <summary>The tables that compare algorithms with each other. They are null for a single algorithm.</summary>
internal static class ComparisonSections
{
    public static Section? Ranking(JobAnalysis analysis)
    {
        if (analysis.Ranking is not { } friedman)
        {
            return null;
        }

        Phrase[][] rows =
        [
            .. analysis
                .Algorithms.Zip(friedman.MeanRanks)
                .OrderBy(pair => pair.Second)
                .Select(pair => Row(analysis, pair.First, pair.Second)),
        ];
        return new(
            "Ranking",
            new(
                [
                    Column.Label("algorithm"),
                    "Friedman rank",
                    "wins",
                    "draws",
                    "losses",
                    "feasible rate",
                    "success rate",
                ],
                rows
            ),
            $"Each of {Words.Count(friedman.Blocks, "problem")} ranks the algorithms by their median run "
                + "under Deb's rules; 1 is best. "
                + $"Friedman's χ² = {Formatted.Rough(friedman.Statistic)}, p = {Formatted.Digits(friedman.P, 2)}. "
                + "Wins and losses are the rank-sum tests against each other algorithm on "
                + $"each problem with p < {Formatted.Exact(PairwiseComparison.Significance)} after Holm's correction."
        );
    }

    public static Section? RankSumTests(JobAnalysis analysis) =>
        analysis.Comparisons.Count == 0
            ? null
            : new(
                "Rank-sum tests",
                new(
                    [
                        Column.Label("problem"),
                        Column.Label("first"),
                        Column.Label("second"),
                        "p",
                        "Holm's p",
                        "effect",
                        "median gap",
                        Column.Label("better"),
                    ],
                    [
                        .. analysis.Comparisons.Select(
                            Phrase[] (comparison) =>
                                [
                                    comparison.First.Problem.Name,
                                    comparison.First.Algorithm,
                                    comparison.Second.Algorithm,
                                    Formatted.Digits(comparison.Test.P, 2),
                                    Formatted.Digits(comparison.AdjustedP, 2),
                                    Formatted.Fixed(comparison.Test.Effect, 2),
                                    Formatted.Rough(comparison.First.Final?.Median - comparison.Second.Final?.Median),
                                    comparison.Winner?.Algorithm ?? new Phrase("neither", Tone.Quiet),
                                ]
                        ),
                    ],
                    IsGrouped: true
                ),
                "Two-sided Wilcoxon rank-sum tests of all runs in the order of Deb's rules, with Holm's "
                    + "correction over the pairs on one problem. The effect is "
                    + "Vargha and Delaney's A: the chance that a run of the first beats a run of the second. "
                    + "Ranks see a difference in the last bit, so read them with the "
                    + "gap, the first's median feasible objective less the second's."
            );

    private static Phrase[] Row(JobAnalysis analysis, string algorithm, double rank)
    {
        PairwiseComparison[] comparisons =
        [
            .. analysis.Comparisons.Where(comparison =>
                comparison.First.Algorithm == algorithm || comparison.Second.Algorithm == algorithm
            ),
        ];
        Summary[] own = [.. analysis.Summaries.Where(summary => summary.Algorithm == algorithm)];
        int wins = comparisons.Count(comparison => comparison.Winner?.Algorithm == algorithm);
        int draws = comparisons.Count(comparison => comparison.Winner is null);
        return
        [
            algorithm,
            Formatted.Fixed(rank, 2),
            $"{wins}",
            $"{draws}",
            $"{comparisons.Length - wins - draws}",
            Formatted.Percent(Summary.FeasibleRateOf(own)),
            Formatted.Percent(Summary.SuccessRateOf(own)),
        ];
    }
}
