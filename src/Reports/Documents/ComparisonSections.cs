namespace IABC.Distributed.Reports;

/// <summary>The tables that compare algorithms with each other. They are null for a single algorithm.</summary>
internal static class ComparisonSections
{
    public static Section? Ranking(Findings findings)
    {
        if (findings.Ranking is not { } friedman)
        {
            return null;
        }

        Phrase[][] rows =
        [
            .. findings
                .Algorithms.Zip(friedman.MeanRanks)
                .OrderBy(pair => pair.Second)
                .Select(pair => Row(findings, pair.First, pair.Second)),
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
                + $"Friedman's χ² = {Figure.Rough(friedman.Statistic)}, p = {Figure.Digits(friedman.P, 2)}. "
                + "Wins and losses are the rank-sum tests against each other algorithm on "
                + $"each problem with p < {Figure.Exact(Duel.Significance)} after Holm's correction."
        );
    }

    public static Section? Duels(Findings findings) =>
        findings.Duels.Count == 0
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
                        .. findings.Duels.Select(
                            Phrase[] (duel) =>
                                [
                                    duel.First.Problem.Name,
                                    duel.First.Algorithm,
                                    duel.Second.Algorithm,
                                    Figure.Digits(duel.Test.P, 2),
                                    Figure.Digits(duel.AdjustedP, 2),
                                    Figure.Fixed(duel.Test.Effect, 2),
                                    Figure.Rough(duel.First.Final?.Median - duel.Second.Final?.Median),
                                    duel.Winner?.Algorithm ?? new Phrase("neither", Tone.Quiet),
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

    private static Phrase[] Row(Findings findings, string algorithm, double rank)
    {
        Duel[] duels =
        [
            .. findings.Duels.Where(duel => duel.First.Algorithm == algorithm || duel.Second.Algorithm == algorithm),
        ];
        Summary[] own = [.. findings.Summaries.Where(summary => summary.Algorithm == algorithm)];
        int wins = duels.Count(duel => duel.Winner?.Algorithm == algorithm);
        int draws = duels.Count(duel => duel.Winner is null);
        return
        [
            algorithm,
            Figure.Fixed(rank, 2),
            $"{wins}",
            $"{draws}",
            $"{duels.Length - wins - draws}",
            Figure.Percent(Summary.FeasibleRateOf(own)),
            Figure.Percent(Summary.SuccessRateOf(own)),
        ];
    }
}
