namespace IABC.Distributed.Colonies.Tests;

public class GridSearchTests
{
    private static readonly double[] Table = [3, 0, 5, 2, 4, 1];

    [Theory]
    [InlineData("whole", 60, 1)]
    [InlineData("whole", 120, 8)]
    [InlineData("parts", 70, 1)]
    [InlineData("order", 70, 1)]
    public void A_discrete_problem_is_solved_in_a_few_dozen_evaluations(string name, int budget, int slots)
    {
        Settings settings = Options.Of($"evaluations={budget} parallel={slots} target=0");
        Assert.Equal(0, BareRun.Solve(Named(name), settings).Objective, 1e-12);
        Assert.True(BareRun.Solve(Named(name), settings, new PlusAlgorithm(PlusParts.GridSearch)).Objective > 0);
    }

    [Fact]
    public void Islands_hardly_take_the_same_steps()
    {
        (Problem whole, HashSet<string> seen) = (Named("whole"), []);
        Problem noted = Problem.FromAsync("noted", whole.Variables, whole.Constraints, (x, _) =>
        {
            seen.Add(string.Join(' ', x));
            return Task.FromResult(whole.OutcomeAt(x));
        });
        BareRun.Solve(noted, Options.Of("evaluations=160 parallel=8 islands=4"));
        Assert.InRange(seen.Count, 155, 160);
    }

    [Fact]
    public void Each_option_is_judged_with_the_sizes_that_suit_it()
    {
        Result result = BareRun.Solve(Named("sized"), Options.Of("evaluations=150 parallel=1"));
        Assert.Equal(("b", true), (result.Choices["c0"], result.Objective < 1e-6));
    }

    [Theory]
    [InlineData("parallel=1")]
    [InlineData("parallel=5")]
    [InlineData("parallel=16")]
    public void A_small_grid_is_exhausted_without_a_repeat(string options)
    {
        List<string> seen = [];
        Problem problem = Problem.Minimize(
            x =>
            {
                seen.Add(string.Join(' ', x));
                return Math.Sin(7 * x[0] * x[1]);
            },
            [Variable.Whole("n", 1, 7), .. Choices(1)]
        );
        Result result = BareRun.Solve(problem, Options.Of($"evaluations=200 {options}"));
        Assert.Equal((StopReason.Exhausted, 42, 42), (result.Stopped, seen.Count, seen.Distinct().Count()));
    }

    [Fact]
    public void It_comes_near_an_optimum_on_the_edge_of_a_region_that_fails()
    {
        Problem problem = Problem.Minimize(x => x.Sum() < 30 ? double.NaN : x.Sum(v => v * v), Whole(3, 0, 30));
        Assert.InRange(BareRun.Solve(problem, Options.Of("evaluations=90 parallel=1")).Objective, 300, 330);
    }

    [Theory]
    [InlineData("parts", "evaluations=50 parallel=3")]
    [InlineData("sized", "evaluations=70 parallel=1")]
    public void A_saved_colony_goes_on_to_the_same_bits(string name, string options) =>
        SearchFixture.AssertSavingChangesNothing(Named(name), Options.Of(options));

    // Each has the optimum 0.
    private static FunctionProblem Named(string name) =>
        name switch
        {
            "whole" => Problem
                .Minimize(x => x.Select((v, j) => Math.Pow(v - 7 * j + x[0] - 3, 2)).Sum() - 9, Whole(5, -40, 40))
                .AtLeast("room", x => x[0], 3),
            "parts" => Problem.Minimize(x => x.Select((c, j) => Table[((int)c + j) % 6] * (j + 1)).Sum(), Choices(6)),
            "order" => Problem.Minimize(
                x => x.Select((item, i) => x[..i].Count(before => before * 3 % 8 > item * 3 % 8)).Sum(),
                Variable.Permutation("order", 8)
            ),
            _ => Problem.Minimize(
                x => Table[(int)x[0] - 1] / 5 + Math.Pow(x[1] - x[0] * 5 % 7, 2) + Math.Pow(x[2] - x[1], 2),
                [.. Choices(1), .. SearchFixture.Box(2, 0, 7)]
            ),
        };

    private static Variable[] Whole(int count, int min, int max) =>
        [.. Enumerable.Range(0, count).Select(j => Variable.Whole($"n{j}", min, max))];

    private static Variable[] Choices(int count) =>
        [.. Enumerable.Range(0, count).Select(j => Variable.Choice($"c{j}", "a", "b", "c", "d", "e", "f"))];
}
