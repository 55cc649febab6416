using Benchmarks.Quality;
using IABC.Distributed.Colonies.Analysis;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class ExplanationTests
{
    private static readonly Settings Cheap = new() { Evaluations = 12_000, Islands = 1 };
    private static readonly Settings Costly = new() { Evaluations = 100, Parallel = 1 };

    [Theory]
    [InlineData(1)]
    [InlineData(1e-9)]
    [InlineData(1e9)]
    public void A_price_is_in_its_constraints_own_units_and_no_other_depends_on_them(double unit)
    {
        // At (1, 2, 3): the gradient (-4, -2, 1) is balanced by 2 × (1, 1, 0), 2 × (1, 0, 0) and the bound.
        Problem problem = Problem
            .Minimize(
                x => Math.Pow(x[0] - 3, 2) + Math.Pow(x[1] - 3, 2) + x[2],
                new("a", 0, 5),
                new("b", 0, 5),
                new("c", 3, 5)
            )
            .AtMost("sum", x => unit * (x[0] + x[1]), unit * 3)
            .AtMost("first", x => x[0], 1)
            .AtMost("far", x => x[1], 4);
        Explanation told = Planted.Explain(problem, Cheap).Explanation;
        Assert.Equal(
            [2, 2, 0, 1],
            new[]
            {
                unit * Value(told.Prices["sum"]),
                Value(told.Prices["first"]),
                Value(told.Prices["far"]),
                Value(told.BoundPrices["c"]),
            },
            Near
        );
        Assert.InRange(told.Evaluations, 12, 30);
    }

    [Fact]
    public void An_equalitys_price_has_a_direction_also_where_the_objective_is_maximized()
    {
        Problem problem = Problem
            .Maximize(x => -3 * x[0] * x[0] - x[1] * x[1], SearchFixture.Box(2, -5, 5))
            .EqualTo("sum", x => x[0] + x[1], 4);
        Explanation told = Planted.Explain(problem, Cheap).Explanation;
        Assert.Equal((6, "sum"), (Math.Round(Value(told.Prices["sum"]), 2), Assert.Single(told.Lowered)));
    }

    [Fact]
    public void A_limit_that_another_would_take_over_from_is_worth_nothing_alone()
    {
        Problem problem = Problem
            .Minimize(x => -x[0] - x[1], SearchFixture.Box(2, 0, 5))
            .AtMost("a", x => x[0], 1)
            .AtMost("b", x => x[1], 1)
            .AtMost("both", x => 2 * x[0] + x[1], 3);
        Assert.Equal([0, 0.5, 0], Planted.Explain(problem, Cheap).Explanation.Prices.Values.Select(Value), Near);
    }

    [Fact]
    public void A_slack_limit_is_worth_nothing_although_the_answer_sits_on_a_kink()
    {
        Problem problem = Problem
            .Minimize(x => Math.Abs(x[0] - 1) + Math.Abs(x[1] - 1) + x[2], SearchFixture.Box(3, -5, 5))
            .AtLeast("bowl", x => x[2] - x[0] * x[0] / 4, 1)
            .AtMost("far", x => x[1], 3);
        Assert.Equal(0, Planted.Explain(problem, Cheap).Explanation.Prices["far"].Value);
    }

    [Fact]
    public void A_maximum_over_outputs_is_priced_through_all_its_pieces()
    {
        Problem problem = new Simulation(3, x => [4 / x[0], 1 / x[1] + 1 / x[2], x.Sum()])
            .Minimize((_, y) => Math.Max(y[0], y[1]), SearchFixture.Box(3, 0.5, 10))
            .AtMost("mass", (_, y) => y[2], 8);
        Assert.Equal(1 / 8.0, Value(Planted.Explain(problem, Costly).Explanation.Prices["mass"]), Near);
    }

    [Fact]
    public void Nothing_is_run_off_a_known_constraint_and_those_that_can_be_are_priced()
    {
        var simulation = new Simulation(1, x =>
        {
            Assert.True(Math.Abs(x.Sum() - 1) < 1e-5 && x[0] <= 2 * x[1] + 1e-12);
            return [-3 * x[0] + x[1] * x[1] + x[2] * x[2] + 5 * x[3]];
        });
        Problem problem = simulation
            .Minimize((_, y) => y[0], SearchFixture.Box(4, 0, 1))
            .EqualTo("total", x => x.Sum(), 1)
            .AtMost("ratio", x => x[0] - 2 * x[1], 0)
            .AtLeast("need", x => x[2], 0.25);
        Explanation told = Planted.Explain(problem, Costly).Explanation;
        Assert.Equal(
            [7 / 6.0, 7 / 3.0, 41 / 6.0],
            new[] { told.Prices["ratio"], told.Prices["need"], Assert.Single(told.BoundPrices).Value }.Select(Value),
            Near
        );
        Assert.Null(told.Prices["total"].Value);
    }

    [Theory]
    [InlineData(1e-7, true)]
    [InlineData(1e-2, false)]
    public void Rough_outputs_give_the_right_price_or_none(double roughness, bool isTold)
    {
        double Noise(double[] x) => roughness * (KeySet.KeyOf(x) / (double)ulong.MaxValue - 0.5);
        Problem problem = Problem
            .Minimize(x => x[0] * x[0] + x[1] * x[1] + Noise(x), SearchFixture.Box(2, -5, 5))
            .AtLeast("sum", x => x[0] + x[1], 2);
        Estimate price = Planted.Explain(problem, Cheap).Explanation.Prices["sum"];
        Assert.Equal(isTold, price.Value is not null);
        Assert.InRange(2, price.Low, price.High);
    }

    [Fact]
    public void A_search_that_has_not_converged_gets_no_price_not_even_0()
    {
        Problem problem = Problem
            .Minimize(x => x.Sum(), SearchFixture.Box(3, 0, 10))
            .AtLeast("product", x => x[0] * x[1] * x[2], 8);
        Explanation told = Planted
            .Explain(
                problem,
                new()
                {
                    Algorithm = "iabc",
                    Evaluations = 8,
                    Islands = 1,
                }
            )
            .Explanation;
        Assert.Null(told.Prices["product"].Value);
        Assert.Contains(told.Notes, note => note.Contains("no optimum"));
        Assert.Contains(told.Notes, note => note.Contains("this point is better by"));
    }

    [Fact]
    public void A_limit_that_bars_a_discrete_step_gets_a_range_and_the_step()
    {
        Problem problem = Problem
            .Maximize(x => 3 * x[0], Variable.Whole("n", 0, 20))
            .AtMost("load", x => 2 * x[0], 10.5);
        Explanation told = Planted.Explain(problem, Cheap).Explanation;
        Assert.Equal(new(0, 0, 2), told.Prices["load"]);
        Assert.Contains("If \"load\" gave 1.5, n could be 6, which gains 3.", told.Notes);
    }

    [Fact]
    public void A_fronts_point_has_the_slope_of_the_front_as_its_trade_off()
    {
        Problem problem = Problem
            .Minimize("near", x => x[0] * x[0], new Variable("x", 0, 2))
            .AlsoMinimize("far", x => Math.Pow(x[0] - 2, 2));
        Result point = BareRun.Solve(problem, Cheap).Front[30];
        Explanation told = Explainer.Explain(point, problem, [], all => Array.ConvertAll(all, problem.OutcomeAt));
        Assert.Equal(point.X[0] / (2 - point.X[0]), Value(told.TradeOffs["far"]), Near);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, false)]
    [InlineData(3, true)]
    [InlineData(4, false)]
    [InlineData(5, false)]
    public void A_planted_conflict_is_named_with_how_far_each_must_give(int seed, bool isJournalled)
    {
        (Problem problem, Dictionary<string, double> relax) = Planted.Conflict(seed);
        Explanation told = Planted
            .Explain(problem, isJournalled ? Costly : Cheap, isJournalled, isJournalled ? 0 : null)
            .Explanation;
        Assert.Equal(relax.Keys, told.Conflict);
        Assert.All(relax, each => Assert.InRange(Value(told.Relax[each.Key]) / each.Value, 0.95, 1.05));
        Assert.InRange(told.Evaluations, 0, isJournalled ? 0 : 10 * problem.Variables.Count);
    }

    [Fact]
    public void Of_two_conflicts_the_smaller_is_named_and_no_amount_is_enough_for_one_that_is_not_in_both()
    {
        Problem problem = Problem
            .Minimize(x => x[0], SearchFixture.Box(3, -10, 10))
            .AtMost("b", x => x[1], 0)
            .AtMost("c", x => x[2], 0)
            .AtLeast("all", x => x.Sum(), 6)
            .AtMost("shared", x => x[0], 0)
            .AtLeast("least", x => x[0], 1);
        Explanation told = Planted.Explain(problem, Cheap).Explanation;
        Assert.Equal(["shared", "least"], told.Conflict);
        Assert.Equal(6, Value(told.Relax["shared"]), Near);
        Assert.Null(told.Relax["least"].Value);
    }

    [Fact]
    public void A_search_that_merely_missed_the_feasible_points_is_told_of_one_and_of_no_conflict()
    {
        Problem problem = Problem
            .Minimize(x => x[0], SearchFixture.Box(3, 0, 10))
            .AtLeast("low", x => x.Sum(), 14)
            .AtMost("high", x => x.Sum(), 14.001);
        Explanation told = Planted
            .Explain(
                problem,
                new()
                {
                    Algorithm = "iabc",
                    Evaluations = 8,
                    Islands = 1,
                }
            )
            .Explanation;
        Assert.Empty(told.Conflict);
        Assert.Contains("a feasible point", Assert.Single(told.Notes));
    }

    [Fact]
    public void Known_constraints_that_conflict_need_no_evaluation()
    {
        Problem problem = new Simulation(1)
            .Minimize((_, y) => y[0], SearchFixture.Box(2, 0, 10))
            .EqualTo("sum", x => x[0] + x[1], 12)
            .AtMost("free", x => x[0] - x[1], 3)
            .AtMost("most", x => 1000 * (x[0] + x[1]), 9000);
        Assert.Equal([3, 3000], Planted.Explain(problem, Costly).Explanation.Relax.Values.Select(Value), Near);
    }

    [Fact]
    public void A_lines_standard_errors_are_the_textbooks_and_a_product_has_none()
    {
        double[] readings = [1.1, 2.9, 5.2, 6.8, 9.3, 10.9];
        Problem problem = new Simulation(6, x =>
            [.. readings.Select((y, t) => x[0] + x[1] * x[2] * t - y)]
        ).MinimizeSquares(new("offset", -5, 5), new("a", 0.1, 9), new("b", 0.1, 9));
        (Result fit, Explanation told) = Planted.Explain(problem, Costly);
        Assert.Equal(
            Math.Sqrt(fit.Objective / 4 * (1 / 6.0 + 2.5 * 2.5 / 17.5)),
            Value(told.StandardErrors["offset"]),
            Near
        );
        Assert.Equal((null, null), (told.StandardErrors["a"].Value, told.StandardErrors["b"].Value));
        Assert.Equal(["a", "b"], Assert.Single(told.Confounded));
    }

    [Theory]
    [InlineData(2, false, null)]
    [InlineData(3, true, null)]
    [InlineData(1, true, 0L)]
    public void The_three_variables_of_twenty_that_matter_make_most_of_the_importance(
        int seed,
        bool isJournalled,
        long? limit
    )
    {
        (Problem problem, string[] matter) = Planted.ThreeOfTwenty(seed);
        Explanation told = Planted
            .Explain(problem, isJournalled ? Costly with { Parallel = 8 } : Cheap, isJournalled, limit)
            .Explanation;
        Assert.Equal(
            matter.Order(),
            told.Importance.OrderByDescending(each => each.Value).Take(3).Select(each => each.Key).Order()
        );
        Assert.InRange(matter.Sum(name => told.Importance[name]), 0.9, 1);
        Assert.Equal(1, told.Importance.Values.Sum(), 1e-12);
    }

    [Fact]
    public void The_yield_is_that_of_direct_samples_with_a_spread_on_a_grid_and_at_a_bound()
    {
        Problem problem = Problem
            .Minimize(
                x => x[0] + 2 * x[1] + x[2],
                new Variable("a", 1, 9).WithSpread(0.1),
                new Variable("b", 2, 9).WithSpread(0.02, isRelative: true),
                Variable.Listed("c", [1, 2]).WithSpread(0.05)
            )
            .AtLeast("area", x => x[0] * x[1], 6)
            .AtMost("near", x => x[0] * x[2] * x[2], 3.3);
        (Result answer, Explanation told) = Planted.Explain(problem, Cheap);
        Assert.Equal(Planted.YieldOf(problem, answer, 100_000), Value(told.Yield), 0.015);
        Assert.Equal(["area", "near"], told.Failures.Keys);
    }

    [Fact]
    public void A_slice_passes_through_the_answer_and_shows_where_a_limit_is_broken()
    {
        Problem problem = Problem.Minimize(x => x[0] * x[0], new Variable("x", 0, 5)).AtLeast("least", x => x[0], 2);
        SlicePoint[] points = Assert.Single(Planted.Explain(problem, Cheap).Explanation.Slices).Points;
        Assert.All(points, point =>
            Assert.Equal(
                (point.Place * point.Place, point.Place < 2 ? 0 : -1),
                (point.Objective, point.Broken),
                (a, b) => Math.Abs(a.Item1 - b.Item1) < 1e-9 && a.Item2 == b.Item2
            )
        );
        Assert.Contains(points, point => point is { Broken: 0, IsEvaluated: true });
    }

    [Theory]
    [InlineData("g01")]
    [InlineData("pressure-vessel")]
    [InlineData("gear-train")]
    public void Every_limit_is_kept_and_every_point_is_one_that_the_variables_may_take(string name)
    {
        Problem problem = Suite.Problem(name);
        Result answer = BareRun.Solve(problem, Cheap);
        foreach (int limit in (int[])[0, 1, 3, 4 * answer.X.Count, 7 * answer.X.Count])
        {
            List<double[]> asked = [];
            Explanation told = Explainer.Explain(
                answer,
                problem,
                [],
                all =>
                    [
                        .. all.Select(x =>
                        {
                            asked.Add(x);
                            return problem.OutcomeAt(x);
                        }),
                    ],
                limit
            );
            Assert.InRange(asked.Count, Math.Min(1, limit), limit);
            Assert.Equal(asked.Count, told.Evaluations);
            Assert.All(asked.SelectMany(x => problem.Variables.Zip(x)), each =>
                Assert.Null(each.First.Refusal(each.Second))
            );
        }
    }

    private static double Value(Estimate estimate) => Assert.NotNull(estimate.Value);

    private static bool Near(double expected, double actual) => Math.Abs(actual - expected) <= 0.005 * expected;
}
