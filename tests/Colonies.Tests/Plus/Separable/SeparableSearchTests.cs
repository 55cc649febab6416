using Benchmarks.Quality;

namespace IABC.Distributed.Colonies.Tests;

public class SeparableSearchTests
{
    private static readonly double[] Areas = [.. Enumerable.Range(1, 25).Select(k => k * k / 30.0)];

    [Theory]
    [InlineData(45, 1, 3)]
    [InlineData(45, 64, 3)]
    [InlineData(15, 1, 4)]
    public void Sizes_come_within_a_percent_in_a_few_evaluations_a_variable(int size, int slots, int each)
    {
        Result result = BareRun.Solve(Sizing(SearchFixture.Box(size, 0.2, 20)), Budget(each * size, slots));
        Assert.True(result.Feasible);
        Assert.InRange(result.Objective / Lightest(size), 0.9999, 1.01);
    }

    [Fact]
    public void Sizes_from_a_list_come_near_the_continuous_optimum()
    {
        Result result = BareRun.Solve(Sizing(Listed(24)), Budget(100, 1));
        Assert.True(result.Feasible);
        Assert.InRange(result.Objective / Lightest(24), 1, 1.02);
    }

    [Fact]
    public void The_few_variables_that_matter_are_found_in_fewer_evaluations_than_there_are_variables()
    {
        Problem problem = Problem.Minimize(
            x => Math.Pow(x[7] - 1, 2) + Math.Pow(x[31] + 2, 2) + Math.Pow(x[66] - 3, 2),
            SearchFixture.Box(80, -5, 5)
        );
        Assert.InRange(BareRun.Solve(problem, Budget(60, 1)).Objective, 0, 0.1);
        Assert.True(BareRun.Solve(problem, Budget(60, 1), new PlusAlgorithm(PlusParts.GroupTesting)).Objective > 0.1);
    }

    [Fact]
    public void A_stencil_point_that_fails_is_tried_on_the_other_side()
    {
        Problem problem = Problem.Minimize(
            x => x[..9].Any(v => v > 0) ? double.NaN : x.Sum(v => (v + 1) * (v + 1)),
            SearchFixture.Box(45, -5, 5)
        );
        Assert.InRange(BareRun.Solve(problem, Budget(200, 4)).Objective, 0, 0.1);
    }

    [Fact]
    public void A_sparse_coupled_problem_goes_on_to_the_refiner() =>
        Assert.NotNull(
            BareRun.Solve(Coupled.Chain(21), Budget(700, 4) with { StopAtSuccess = true }).EvaluationsToSuccess
        );

    [Theory]
    [InlineData(false, 12, 1)]
    [InlineData(false, 42, 7)]
    [InlineData(true, 22, 4)]
    public void A_saved_colony_goes_on_to_the_same_bits(bool isListed, int size, int slots) =>
        SearchFixture.AssertSavingChangesNothing(
            Sizing(isListed ? Listed(size) : SearchFixture.Box(size, 0.2, 20)),
            Budget(110, slots)
        );

    private static Settings Budget(int evaluations, int slots) => new() { Evaluations = evaluations, Parallel = slots };

    private static Variable[] Listed(int size) =>
        [.. Enumerable.Range(0, size).Select(j => Variable.Listed($"a{j}", Areas))];

    // A bar of several sections, which may stretch only so far.
    private static FunctionProblem Sizing(Variable[] areas) =>
        Problem
            .Minimize(x => x.Sum(), areas)
            .AtMost("stretch", x => x.Select((area, j) => Load(j) / area).Average(), 1);

    private static double Load(int j) => 1 + j % 9;

    // Each area goes with the root of its load.
    private static double Lightest(int size) =>
        Math.Pow(Enumerable.Range(0, size).Sum(j => Math.Sqrt(Load(j))), 2) / size;
}
