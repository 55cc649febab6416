using Benchmarks.Quality;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class LargeProblemTests
{
    [Theory]
    [InlineData("chain", -1.98651739)]
    [InlineData("chain-with-start", -1.98651739)]
    [InlineData("shipping", 4757)]
    public void Coupled_models_are_solved_in_a_twentieth_of_the_default_budget(string name, double optimum)
    {
        Problem problem = ProblemFiles.Load($"Fixtures/{name}.toml");
        double tolerance = 1e-4 * Math.Abs(optimum);
        Assert.All(Enumerable.Range(1, 3), seed =>
        {
            Result result = BareRun.Solve(problem, new() { Seed = seed, Target = optimum + tolerance });
            Assert.Equal(optimum, result.Objective, tolerance);
            Assert.InRange(result.Evaluations, 1, 12_000);
            Assert.True(result.Feasible);
            Assert.Empty(result.Notes);
        });
    }

    [Theory]
    [InlineData("transport")]
    [InlineData("whole")]
    [InlineData("knapsack")]
    public void Linear_models_reach_their_optimum_also_in_whole_numbers(string kind)
    {
        Problem problem = kind == "knapsack" ? Coupled.Knapsack(200) : Coupled.Transport(12, 25, kind == "whole");
        Result result = BareRun.Solve(problem, new() { StopAtSuccess = true });
        Assert.Equal(problem.BestKnown.Value, result.Objective, problem.SuccessTolerance);
        Assert.True(result.Feasible);
    }

    [Fact]
    public void Past_the_limit_the_refiner_takes_a_block_at_a_time_and_the_answer_says_so()
    {
        Problem problem = Problem.Minimize(x => x.Sum(v => (v - 1) * (v - 1)), SearchFixture.Box(1501, -5, 5));
        Assert.Equal(StopReason.Target, BareRun.Solve(problem, new() { Target = 1e-3 }).Stopped);
        Assert.Contains("only a block of the variables", Assert.Single(NotesOf(problem, new())));
        Assert.Empty(NotesOf(Coupled.Chain(750), new()));
    }

    [Fact]
    public void The_answer_names_the_other_limits_that_change_the_method()
    {
        Assert.Contains("Leave out --no-refine", NotesOf(Coupled.Chain(150), new() { Refine = false })[0]);
        Assert.Contains("that for cheap evaluations", NotesOf(Coupled.Chain(251), new() { Parallel = 8 })[0]);
        Assert.Empty(NotesOf(Coupled.Chain(250), new() { Parallel = 8 }));
    }

    [Theory]
    [InlineData(240_000, 20, 4)]
    [InlineData(240_000, 200, 3)]
    [InlineData(240_000, 500, 1)]
    [InlineData(1_000_000, 500, 4)]
    public void A_large_problem_gets_the_islands_that_its_budget_affords(int budget, int joints, int islands) =>
        Assert.Equal(
            islands,
            new PlusAlgorithm().SettingsFor(Coupled.Chain(joints), new() { Evaluations = budget }).Islands
        );

    private static IReadOnlyList<string> NotesOf(Problem problem, Settings settings)
    {
        var colony = new Colony(problem, settings);
        colony.Ask();
        colony.Tell(new Outcome(0, new double[problem.Constraints.Count]));
        return colony.Result.Notes;
    }
}
