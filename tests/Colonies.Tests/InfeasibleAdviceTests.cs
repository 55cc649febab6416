using Benchmarks.Quality;

namespace IABC.Distributed.Colonies.Tests;

public class InfeasibleAdviceTests
{
    [Fact]
    public void Constraints_that_contradict_each_other_point_to_an_explanation() =>
        Assert.Matches("may contradict each other.*iabc explain", AdviceOn(Above(9, SearchFixture.Box(2, 0, 1))));

    [Theory]
    [InlineData(1, 2 + 1e-7, true)]
    [InlineData(1e9, 2 + 1e-7, true)]
    [InlineData(1e-9, 9, false)]
    public void A_near_miss_in_any_units_points_to_the_tolerance(double unit, double least, bool isNear)
    {
        Problem problem = Problem
            .Minimize(x => x[0], SearchFixture.Box(2, 0, 1))
            .AtLeast("high", x => unit * x.Sum(), unit * least);
        Assert.Equal(isNear, AdviceOn(problem).Contains("--inequality-tolerance"));
    }

    [Fact]
    public void A_grid_that_was_tried_whole_proves_that_there_is_no_point() =>
        Assert.Contains("none exists", AdviceOn(Above(9, SearchFixture.Wholes(2, 0, 1))));

    [Fact]
    public void A_run_that_was_still_gaining_asks_for_more_evaluations() =>
        Assert.Contains("still falling", AdviceOn(Coupled.Chain(25), new() { Evaluations = 150, Islands = 1 }));

    [Fact]
    public void A_run_without_the_refiner_asks_for_it() =>
        Assert.Contains("--no-refine", AdviceOn(Coupled.Chain(50), new() { Evaluations = 700, Refine = false }));

    private static FunctionProblem Above(double least, Variable[] variables) =>
        Problem.Minimize(x => x[0], variables).AtMost("low", x => x[0], 1).AtLeast("high", x => x.Sum(), least);

    private static string AdviceOn(Problem problem, Settings settings = null) =>
        Assert.Single(BareRun.Solve(problem, settings ?? new() { Evaluations = 4000 }).Notes);
}
