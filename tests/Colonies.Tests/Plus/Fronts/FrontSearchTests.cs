using IABC.Distributed.Numerics;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class FrontSearchTests
{
    private const string Cheap = "evaluations=8000";
    private const string Costly = "evaluations=80";

    // The front is the quarter circle.
    private const string Arc = """
        objectives = { a = { minimize = "x" }, b = { maximize = "-y" } }
        variables = { x = [0, 1.2], y = [0, 1.2], z = [-1, 1] }
        constraints.outside = "x^2 + y^2 >= 1 + z^2"
        """;

    [Theory]
    [InlineData(Cheap, 1e-5, 100)]
    [InlineData(Cheap + " front-size=7", 1e-5, 7)]
    [InlineData(Cheap + " no-refine=", 0.02, 100)]
    [InlineData(Costly, 0.02, 20)]
    [InlineData(Costly + " parallel=1", 0.02, 20)]
    [InlineData("evaluations=160 parallel=32", 0.02, 20)]
    [InlineData(Costly + " asynchronous=", 0.02, 20)]
    public void The_front_is_found_from_end_to_end(string options, double error, int points)
    {
        Result result = Solve(Model(Arc), options);
        double[] errors = [.. result.Front.Select(p => double.Hypot(p.Objectives["a"], p.Objectives["b"]) - 1).Order()];
        Assert.InRange(errors.Length, points, 100);
        Assert.InRange(errors[errors.Length / 2], -1e-15, error);
        Assert.InRange(result.Front[0].Objectives["a"], 0, 0.05);
        Assert.InRange(result.Front[^1].Objectives["b"], -0.05, 0);
    }

    [Theory]
    [InlineData(Cheap)]
    [InlineData(Costly)]
    public void The_units_of_the_objectives_do_not_matter(string options) =>
        Assert.Equal(
            Solve(Model(Arc), options).Front.Select(point => point.X),
            Solve(Model(Arc.Replace("\"-y\"", "\"-y * 2^40\"")), options).Front.Select(point => point.X)
        );

    [Fact]
    public void The_compromise_is_the_point_of_the_front_nearest_to_the_ideal()
    {
        Result result = Solve(
            Problem
                .Minimize("a", x => x[0] * x[0], new Variable("x", 0, 2))
                .AlsoMaximize("b", x => -1e6 * (x[0] - 2) * (x[0] - 2)),
            Cheap
        );
        Assert.Equal(1, result.X[0], 0.02);
        Assert.Equal(result.Objectives["a"], result.Objective);
        Assert.Contains(result.Front, point => point.X.SequenceEqual(result.X));
    }

    [Theory]
    [InlineData(Cheap, 90)]
    [InlineData(Costly, 10)]
    public void Equalities_are_met(string options, int points) =>
        Assert.InRange(Solve(Model(Arc.Replace(">=", "==")), options).Front.Count, points, 100);

    [Theory]
    [InlineData(Cheap)]
    [InlineData("evaluations=100")]
    public void On_a_small_grid_the_front_is_that_of_all_points(string options)
    {
        Problem problem = Model(
            """
            objectives = { a = { minimize = "n + size" }, b = { maximize = "n * size + bonus[c]" } }
            data.bonus = { p = 0, q = 2, r = 1 }
            constraints.room = "n + bonus[c] <= 5"
            [variables]
            n = { min = 1, max = 5, integer = true }
            size = { values = [1, 2, 4] }
            c = { choices = ["p", "q", "r"] }
            """
        );
        Result result = Solve(problem, options);
        Assert.Equal(StopReason.Exhausted, result.Stopped);
        Assert.Equal([3, 4, 6, 8, 10, 14, 17, 20], result.Front.Select(point => point.Objectives["b"]));
    }

    [Fact]
    public void Orders_and_conditions_take_part()
    {
        Problem problem = Model(
            """
            objectives.a.minimize = "sum(abs(p[i] - i) for i in 1..8) + y"
            objectives.b.minimize = "sum(abs(p[i] + i - 9) for i in 1..8) + y"
            variables = { p = { permutation = 8 }, y = { min = 0, max = 3, start = 1, when = "p[1] > 4" } }
            """
        );
        Result result = Solve(problem, Cheap);
        Assert.Equal((1, 0), (result.Front[0].Objectives["a"], result.Front[^1].Objectives["b"]));
    }

    [Theory]
    [InlineData(Cheap)]
    [InlineData(Costly)]
    public void A_point_at_which_any_objective_fails_is_counted_and_left_out(string options)
    {
        Result result = Solve(Model(Arc.Replace("\"-y\"", "\"-y + 0 * sqrt(0.6 - x)\"")), options);
        Assert.NotEqual(0, result.FailedEvaluations);
        Assert.InRange(result.Front[^1].Objectives["a"], 0.5, 0.6);
    }

    [Fact]
    public void One_wild_value_does_not_wipe_out_the_rest_of_the_front()
    {
        Result result = Solve(Model(Arc.Replace("\"x\"", "\"if(x == 0 and y > 1.1, -1e15, x)\"")), Cheap);
        Assert.Equal(-1e15, result.Front[0].Objectives["a"]);
        Assert.InRange(result.Front.Count(point => point.Objectives["a"] > 0), 10, 99);
    }

    [Fact]
    public void With_no_feasible_point_the_front_is_empty_and_the_answer_is_the_least_violated()
    {
        Result result = Solve(Model(Arc.Replace(">= 1", ">= 3")), Cheap);
        Assert.Equal((false, 0), (result.Feasible, result.Front.Count));
        Assert.Equal(0.12, result.Violation, 1e-4);
    }

    [Fact]
    public void Ten_objectives_each_reach_their_best()
    {
        string aims = string.Concat(Enumerable.Range(1, 10).Select(k => $"objectives.f{k}.minimize = 'x[{k}]'\n"));
        Result result = Solve(
            Model($"{aims}variables.x = {{ size = 10, min = 0, max = 1 }}\nconstraints.whole = 'sum(x) >= 1'"),
            "evaluations=4000"
        );
        Assert.All(result.Objectives.Keys, name => Assert.Equal(0, result.Front.Min(p => p.Objectives[name]), 1e-9));
    }

    [Fact]
    public void A_simulator_never_runs_where_a_known_constraint_is_broken_and_its_outputs_are_modelled()
    {
        var model = new SimulatedModel(
            """
            objectives = { a = { minimize = "abs(y[1] - 1)" }, b = { minimize = "x[1]" } }
            variables.x = { min = 0, max = 2, size = 3 }
            constraints = { whole = "sum(x) == 3", rare = "y[2] <= 1" }
            """,
            2,
            x => [x[0] * x[1], x[2] * x[2]]
        );
        Result result = model.Solve("evaluations=60 parallel=4");
        Assert.All(model.Runs, run => Assert.Equal(3, run.X.Sum(), 1e-5));
        Assert.Contains(result.Front, point => point.Objectives["a"] < 0.05 && point.Objectives["b"] < 0.55);
    }

    [Fact]
    public void Patience_ends_a_run_only_once_its_front_has_stopped_growing()
    {
        Result result = Solve(Model(Arc), "evaluations=1000000 patience=2000");
        Assert.Equal((StopReason.Stalled, 100), (result.Stopped, result.Front.Count));
        Assert.InRange(result.Evaluations, 4_000, 100_000);
    }

    [Fact]
    public void Infeasible_bees_travel_and_are_taken()
    {
        Result result = Solve(Suite.Problem("mw9"), Cheap);
        Assert.Contains(
            result.Record.Islands.SelectMany(island => island.Arrivals),
            tally => tally is { Kind: MigrantKind.Infeasible, Taken: > 0 }
        );
    }

    [Theory]
    [InlineData("side-impact", "evaluations=3000 patience=2000", 97)]
    [InlineData("osy", "evaluations=50", 3)]
    public void A_colony_that_is_saved_and_restored_on_the_way_ends_in_the_same_bits(
        string name,
        string options,
        int every
    )
    {
        Problem problem = Suite.Problem(name);
        Colony New() => new(problem.Variables, problem.Objectives, problem.Constraints, Options.Of(options));
        (Colony straight, Colony broken) = (New(), New());
        for (int told = 1; straight.Ask() is [var x, ..]; told++)
        {
            Assert.Equal(x, broken.Ask()[0]);
            Outcome outcome = problem.OutcomeAt(x);
            straight.Tell(Outcome.OfObjectives(outcome.Objectives, outcome.Values));
            broken.Tell(outcome);
            if (told % every == 0)
            {
                byte[] state = broken.Save();
                (broken = New()).Restore(state);
            }
        }

        Assert.NotEmpty(straight.Result.Front);
        Assert.Equal(Bits.Of(straight.Result), Bits.Of(broken.Result));
    }

    [Fact]
    public void An_outcome_with_one_objective_too_few_is_refused()
    {
        var colony = new Colony(Suite.Problem("bnh"));
        Assert.Contains("objective", Assert.Throws<InputException>(() => colony.Tell(new Outcome(1, 0, 0))).Message);
    }

    [Theory]
    [InlineData("algorithm=iabc", "Use iabc-plus")]
    [InlineData("noisy=", "noisy takes one")]
    [InlineData("target=1", "a target is a value of one")]
    public void What_takes_one_objective_says_so(string options, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Solve(Model(Arc), options)).Message);

    private static Problem Model(string text) => ModelFile.Read(new("m.toml", text), "m");

    // Every front is evaluated again.
    private static Result Solve(Problem problem, string options)
    {
        Result result = BareRun.Solve(problem, Options.Of(options));
        Assert.All(result.Front, point =>
        {
            Outcome again = problem.OutcomeAt([.. point.X]);
            Assert.Equal(again.Objectives, problem.Objectives.Select(aim => point.Objectives[aim.Name]));
            Assert.Equal(again.Values, point.Constraints.Select(constraint => constraint.Value));
            Assert.All(point.Constraints, constraint => Assert.True(constraint.Satisfied));
        });
        Assert.Equal(result.Front.Count, Pareto.Leaders(result.Record.Front.Values, values => values).Length);
        return result;
    }
}
