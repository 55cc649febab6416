namespace IABC.Distributed.Colonies.Tests;

/// <summary>Formulas over a simulator's outputs keep their shape, so each of these needs few runs.</summary>
public class GreyBoxTests
{
    private const string Box = "\nvariables.x = { size = 4, min = -2, max = 3 }\n";

    // Each is least where the variables are 1, 0.5, 0 and -0.5, at which the outputs are 0.
    [Theory]
    [InlineData("minimize = '1 + sum(y[k]^2 for k in 1..12)'")]
    [InlineData("minimize = '1 + sqrt(sum(y[k]^2 for k in 1..12))'")]
    [InlineData("minimize = '1 + log(1 + 1e4 * sum(y[k]^2 for k in 1..12))'")]
    [InlineData("minimize = '1 + sum(abs(y[k]) for k in 1..12)'")]
    [InlineData("minimize = '1 + max(abs(y[k]) for k in 1..12)'")]
    [InlineData("maximize = '1 / (1 + sum(10^(k - 6) * y[k]^2 for k in 1..12))'")]
    [InlineData("minimize = '1 + x[2] - 0.5 + 1e3 * sum(max(0, y[k]) + max(0, -y[k]) for k in 1..12)'")]
    public void Any_formula_over_smooth_outputs_is_solved_in_a_few_dozen_runs(string objective) =>
        Assert.Equal(
            1,
            new SimulatedModel(objective + Box, 12, Misses).Solve("evaluations=40 parallel=1").Objective,
            1e-5
        );

    [Fact]
    public void A_constraint_on_the_worst_of_the_outputs_is_met_at_its_kink()
    {
        var model = new SimulatedModel($"maximize = 'sum(x)'{Box}constraints.worst = 'max(y) <= 2'", 4, x =>
            [.. x.Select(value => Math.Exp(value))]
        );
        Assert.Equal(4 * Math.Log(2), model.Solve("evaluations=40 parallel=1").Objective, 1e-5);
    }

    [Theory]
    [InlineData(0, "y[1] <= 4e-12")]
    [InlineData(4e-12, "y[1] <= 0")]
    public void An_output_that_spans_thirty_decades_is_held_to_its_limit(double offset, string limit)
    {
        var model = new SimulatedModel($"minimize = 'sum(x)'{Box}constraints.rare = '{limit}'", 1, x =>
            [x.Sum(value => Math.Pow(10, -6 * (value + 1))) - offset]
        );
        Assert.Equal(4, model.Solve("evaluations=120 parallel=1").Objective, 0.01);
    }

    [Theory]
    [InlineData(1e10)]
    [InlineData(20)]
    [InlineData(double.NaN)]
    public void An_optimum_on_the_edge_of_a_cliff_or_of_failures_is_reached(double penalty)
    {
        var model = new SimulatedModel("minimize = 'y[1]'\nvariables.x = { size = 4, min = 0, max = 1 }", 1, x =>
            [x.Sum(value => (1 - value) * (1 - value)) + (x.Sum(value => value * value) > 1.44 ? penalty : 0)]
        );
        Assert.InRange(model.Solve("evaluations=120 parallel=1").Objective, 0.64, 0.645);
    }

    [Fact]
    public void A_status_that_a_formula_compares_does_not_hide_the_other_outputs()
    {
        var model = new SimulatedModel($"minimize = 'if(y[2] == 1, y[1], y[1] + 3)'{Box}", 2, x =>
            [x.Sum(value => (value - 0.2) * (value - 0.2)), x[0] + x[1] < 1.5 ? 1 : 0]
        );
        Assert.InRange(model.Solve("evaluations=30 parallel=1").Objective, 0, 1e-6);
    }

    [Fact]
    public void A_thousand_outputs_take_about_one_run_a_variable()
    {
        double[] Curve(double[] x) =>
            [
                .. Enumerable
                    .Range(0, 1_000)
                    .Select(k => x.Select((v, j) => (v + 0.1 * v * v) * Math.Cos(j * k / 100.0)).Sum()),
            ];
        double[] seen = Curve([.. Enumerable.Range(0, 12).Select(j => j / 20.0)]);
        Problem fit = new Simulation(1_000, Curve).Minimize(
            (_, y) => y.Zip(seen, (a, b) => (a - b) * (a - b)).Sum(),
            SearchFixture.Box(12, -1, 1)
        );
        Assert.InRange(BareRun.Solve(fit, Options.Of("evaluations=28 parallel=1")).Objective, 0, 1e-4);
    }

    [Fact]
    public void Formulas_are_given_only_values_that_the_variables_may_take()
    {
        Variable[] variables =
        [
            new("t", 0, 1),
            Variable.Whole("n", 0, 9),
            Variable.Listed("g", [1, 3, 10]),
            Variable.Choice("c", ["a", "b", "c"]),
        ];
        Problem problem = new Simulation(1, x => [x[0] * x[1]]).Minimize(
            (x, y) =>
            {
                Assert.All(variables.Zip(x), pair => Assert.Null(pair.First.Refusal(pair.Second)));
                return Math.Abs(y[0] - 6.5) + 0.1 * x[1] + Math.Abs(x[2] - 3) + Math.Abs(x[3] - 2);
            },
            variables
        );
        Assert.InRange(BareRun.Solve(problem, Options.Of("evaluations=120 parallel=1")).Objective, 0.69, 0.91);
    }

    [Fact]
    public void With_too_many_outputs_the_objective_is_modelled_and_known_constraints_still_hold()
    {
        var model = new SimulatedModel($"minimize = 'y[1]'{Box}constraints.whole = 'sum(x) == 2'", 20_001, x =>
            [.. Enumerable.Repeat(x.Sum(value => value * value), 20_001)]
        );
        Result result = model.Solve("evaluations=30 parallel=1");
        Assert.Equal((1, 0), (Math.Round(result.Objective, 6), result.Record.Knowledge.Outputs));
        Assert.Contains("20,001 outputs", Assert.Single(new PlusAlgorithm().NotesOn(result.Info, result.Settings)));
    }

    [Fact]
    public void A_budget_that_ends_while_the_search_is_outside_still_gives_a_feasible_answer()
    {
        // A small ball, whose models are too hopeful from every side.
        Problem problem = Problem
            .Minimize(x => x.Sum(), SearchFixture.Box(5, -1, 1))
            .AtMost("ball", x => Math.Pow(x.Sum(value => (value - 0.4) * (value - 0.4)), 0.8), 0.1);
        int feasible = Enumerable
            .Range(0, 20)
            .Count(seed =>
                BareRun
                    .Solve(
                        problem,
                        new()
                        {
                            Evaluations = 32,
                            Parallel = 4,
                            Seed = seed,
                        }
                    )
                    .Feasible
            );
        Assert.InRange(feasible, 19, 20);
    }

    private static double[] Misses(double[] x)
    {
        double[] off = [.. x.Select((value, j) => value - 1 + j / 2.0)];
        return
        [
            .. Enumerable
                .Range(1, 12)
                .Select(k => off.Select((v, j) => Math.Sin(k * (j + 1)) * (v + 0.1 * v * v)).Sum()),
        ];
    }
}
