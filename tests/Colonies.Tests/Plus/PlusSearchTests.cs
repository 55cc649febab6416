using Benchmarks.Quality;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class PlusSearchTests
{
    public static TheoryData<string> SuiteProblems =>
        [.. Suite.ProblemNames.Except(Suite.Fronts.Problems.Select(problem => problem.Name)).Except(["g20"])];

    [Theory]
    [MemberData(nameof(SuiteProblems))]
    public void The_defaults_solve_every_built_in_problem(string name) =>
        Assert.NotNull(BareRun.Solve(Suite.Problem(name), new() { StopAtSuccess = true }).EvaluationsToSuccess);

    [Theory]
    [InlineData("g05")]
    [InlineData("g10")]
    [InlineData("g21")]
    public void The_colony_alone_solves_hard_constraints_because_of_its_model(string name)
    {
        var settings = new Settings
        {
            Refine = false,
            Evaluations = 20_000,
            StopAtSuccess = true,
        };
        Assert.NotNull(BareRun.Solve(Suite.Problem(name), settings).EvaluationsToSuccess);
        Assert.Null(
            BareRun
                .Solve(Suite.Problem(name), settings, new PlusAlgorithm(PlusParts.BroydenModel))
                .EvaluationsToSuccess
        );
    }

    [Theory]
    [InlineData("g04")]
    [InlineData("g07")]
    [InlineData("g14")]
    public void A_simulators_budget_is_enough_for_smooth_outputs_of_six_digits(string name)
    {
        Problem problem = Suite.Problem(name);
        Assert.NotNull(
            BareRun
                .Solve(problem, new() { Evaluations = 200 * problem.Variables.Count, OutputDigits = 6 })
                .EvaluationsToSuccess
        );
    }

    [Fact]
    public void The_first_point_is_the_start_with_its_gaps_filled_from_the_middle()
    {
        var colony = new Colony(
            Problem.Minimize(
                x => x.Sum(),
                new Variable("a", 0, 9, 7),
                new Variable("b", 2, 4),
                Variable.Whole("c", 0, 9, 1)
            )
        );
        Assert.Equal([7, 3, 1], colony.Ask()[0]);
    }

    [Fact]
    public void A_start_beside_a_narrow_well_is_refined_although_other_points_look_better()
    {
        Variable[] box = [.. Enumerable.Range(0, 6).Select(j => new Variable($"x{j}", -50, 50, 31))];
        Problem problem = Problem.Minimize(
            x => Math.Min(50 * x.Sum(v => (v - 30) * (v - 30)), 1 + x.Sum(v => v * v) / 10),
            box
        );
        Assert.All(Enumerable.Range(1, 5), seed =>
            Assert.Equal(0, BareRun.Solve(problem, new() { Evaluations = 600, Seed = seed }).Objective, 1e-6)
        );
    }

    [Fact]
    public void The_colony_size_is_the_size_of_the_first_batch() =>
        Assert.Equal(13, new Colony(Suite.Problem("g07"), new() { ColonySize = 13 }).Ask().Count);

    [Theory]
    [InlineData(1, 2)]
    [InlineData(4, 1)]
    [InlineData(1, 9)]
    [InlineData(4, 9)]
    public void A_small_discrete_problem_ends_after_each_point_was_tried_exactly_once(int islands, int most)
    {
        var tried = new List<string>();
        Problem problem = Problem
            .Minimize(x => Note(tried, x), SearchFixture.Wholes(3, 0, most))
            .AtLeast("sum", x => x.Sum(), 2);
        Result result = BareRun.Solve(problem, new() { Islands = islands });
        Assert.Equal(StopReason.Exhausted, result.Stopped);
        Assert.Equal((Math.Pow(most + 1, 3), tried.Count), (tried.Count, tried.Distinct().Count()));
    }

    [Fact]
    public void A_large_discrete_problem_spends_its_budget_without_a_repeat()
    {
        var tried = new List<string>();
        BareRun.Solve(
            Problem.Minimize(x => Note(tried, x), SearchFixture.Wholes(6, -20, 20)),
            new() { Islands = 1, Evaluations = 10_000 }
        );
        Assert.Equal(10_000, tried.Distinct().Count());
    }

    [Fact]
    public void An_answer_of_ordinary_size_is_found_in_a_huge_box()
    {
        Problem problem = Problem.Minimize(x => x.Sum(v => Math.Cosh(v - 2)), SearchFixture.Box(5, -1e9, 1e9));
        Assert.Equal(5, BareRun.Solve(problem, new() { Evaluations = 5000 }).Objective, 1e-6);
    }

    [Fact]
    public void Where_differences_are_useless_the_colony_still_finds_the_answer()
    {
        Problem problem = Problem.Minimize(
            x => x.Sum(v => Math.Floor(20 * Math.Abs(v - 1))),
            SearchFixture.Box(8, -5, 5)
        );
        Assert.Equal(0, BareRun.Solve(problem, new() { Evaluations = 20_000 }).Objective);
    }

    [Fact]
    public void The_largest_problem_has_a_state_of_bounded_size()
    {
        var problem = new Largest();
        var island = new Island(
            new(ProblemInfo.Of(problem), RunSettings.For(problem, new() { Islands = 1 }), new PlusAlgorithm()),
            0
        );
        island.Advance(problem, 150);
        Assert.InRange(island.Save().Length, 1, 64 << 20);
    }

    [Theory]
    [InlineData("speed-reducer", true)]
    [InlineData("gear-train", true)]
    [InlineData("g17", true)]
    [InlineData("g05", false)]
    [InlineData("g02", true)]
    [InlineData("chain", true)]
    [InlineData("knapsack", true)]
    [InlineData("kinks", true)]
    public void Saving_and_restoring_after_every_evaluation_changes_no_bit_of_the_state(string name, bool refine)
    {
        Problem problem = name switch
        {
            "chain" => Coupled.Chain(21),
            "knapsack" => Coupled.Knapsack(42),
            "kinks" => Problem.Minimize(x => 1 + x.Max(v => Math.Abs(v - 0.3)), SearchFixture.Box(3, -1, 1)),
            _ => Suite.Problem(name),
        };
        var plan = new RunPlan(
            ProblemInfo.Of(problem),
            RunSettings.For(
                problem,
                new()
                {
                    Islands = 1,
                    Evaluations = 2500,
                    Refine = refine,
                }
            ),
            new PlusAlgorithm()
        );
        Island straight = new(plan, 0);
        Island restored = new(plan, 0);
        straight.Advance(problem, long.MaxValue);
        while (restored.Left > 0)
        {
            restored.Advance(problem, 1);
            restored = new(plan, 0, restored.Save());
        }

        Assert.Equal(straight.Save(), restored.Save());
    }

    [Fact]
    public void Both_kinds_of_migrant_are_taken_up()
    {
        Result result = BareRun.Solve(
            Suite.Problem("g10"),
            new()
            {
                Refine = false,
                Islands = 4,
                Evaluations = 4000,
            }
        );
        Assert.Equal(
            [MigrantKind.Best, MigrantKind.Infeasible],
            result.Record.Islands[0].Arrivals.Where(tally => tally.Taken > 0).Select(tally => tally.Kind).Order()
        );
    }

    private static double Note(List<string> tried, double[] x)
    {
        tried.Add(string.Join(' ', x));
        return x.Sum(v => (v - 1) * (v - 1));
    }

    private sealed class Largest()
        : Problem(
            "largest",
            SearchFixture.Box(Limits.Variables, -1, 1),
            Enumerable.Range(0, Limits.Constraints).Select(i => new Constraint($"c{i}"))
        )
    {
        public override double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
        {
            for (int i = 0; i < constraints.Length; i++)
            {
                constraints[i] = x[i % x.Length] + x[7 * i % (x.Length - 1)] - 0.5;
            }

            return x[0];
        }
    }
}
