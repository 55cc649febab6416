using System.Text.Json.Nodes;
using static IABC.Distributed.Reports.Tests.Records;

namespace IABC.Distributed.Reports.Tests;

public sealed class RankTestsTests
{
    [Fact]
    public void Rank_sums_agree_with_SciPy_exact_and_asymptotic_with_and_without_ties() =>
        Assert.All(SciPy.Cases("rank_sum"), expected =>
        {
            RankSum test = RankTests.RankSum(Scores(expected["first"]), Scores(expected["second"]));
            SciPy.Agrees(expected["p"], test.P);
            SciPy.Agrees(expected["effect"], test.Effect);
        });

    [Fact]
    public void Friedman_agrees_with_SciPy_with_and_without_ties() => Assert.All(SciPy.Cases("friedman"), expected =>
        {
            Friedman test = RankTests.Friedman([.. expected["blocks"].AsArray().Select(Scores)]);
            SciPy.Agrees(expected["statistic"], test.Statistic);
            SciPy.Agrees(expected["p"], test.P);
            Assert.Equal(SciPy.Numbers(expected["ranks"]), test.MeanRanks);
        });

    [Fact]
    public void Holm_steps_down_never_falls_and_stops_at_1() =>
        Assert.Equal(
            [0.09, 0.05, 0.09, 1, 0.08, 1],
            RankTests.Holm([0.0225, 0.05 / 6, 0.03, 0.9, 0.016, 0.6]),
            (a, b) => Math.Abs(a - b) < 1e-12
        );

    [Fact]
    public void Infeasible_runs_rank_by_violation_behind_every_feasible_one_and_failed_runs_last()
    {
        RankSum byDeb = RankTests.RankSum(
            [Feasible(900), new(-5, 0.1), new(-9, 3)],
            [Feasible(1), new(-99, 0.2), Score.Failed]
        );
        Assert.Equal(
            RankTests.RankSum([Feasible(2), Feasible(3), Feasible(5)], [Feasible(1), Feasible(4), Feasible(6)]),
            byDeb
        );
    }

    [Fact]
    public void Runs_that_all_tie_show_no_difference()
    {
        Score[] same = [Feasible(1), Feasible(1), Feasible(1)];
        Assert.Equal(new(1, 0.5), RankTests.RankSum(same, same));
        Assert.Equal(1, RankTests.Friedman([same, same]).P);
    }

    private static Score[] Scores(JsonNode values) => Array.ConvertAll(SciPy.Numbers(values), Feasible);
}
