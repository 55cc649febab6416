using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class RefinerTests
{
    private static readonly FunctionProblem Valley = Problem.Minimize(
        x => 1 + 100 * Math.Pow(x[1] - x[0] * x[0], 2) + Math.Pow(1 - x[0], 2),
        SearchFixture.Box(2, -2, 2)
    );

    [Fact]
    public void It_follows_a_curved_valley_to_the_bottom()
    {
        var fixture = new SearchFixture(Valley);
        Assert.Equal(1, fixture.Refine([-1.2, 1]).Score.Objective, 1e-10);
        Assert.InRange(fixture.Evaluations, 1, 300);
    }

    [Fact]
    public void From_outside_a_thin_feasible_set_it_ends_truly_inside()
    {
        Problem problem = Suite.Problem("g06");
        Score end = new SearchFixture(problem).Refine([50, 50]).Score;
        Assert.True(end.IsFeasible);
        Assert.Equal(problem.BestKnown!.Value, end.Objective, 1e-6);
    }

    [Theory]
    [InlineData(1e-290)]
    [InlineData(1e290)]
    public void The_size_of_the_outputs_does_not_matter(double scale)
    {
        EvaluatedPoint end = new SearchFixture(
            Problem
                .Minimize(x => scale * (x[0] + x[1]), SearchFixture.Box(2, -2, 2))
                .EqualTo("circle", x => x[0] * x[0] + x[1] * x[1], 2)
        ).Refine([1.5, -0.2]);
        Assert.True(end.Score.IsFeasible);
        Assert.Equal([-1, -1], end.Position, (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void Outputs_of_six_digits_are_refined_only_because_their_noise_is_measured()
    {
        Assert.Equal(1, new SearchFixture(Valley, digits: 6).Refine([0.2, 1]).Score.Objective, 1e-3);
        Assert.True(new SearchFixture(Valley, digits: 6).Refine([0.2, 1], measuresNoise: false).Score.Objective > 1.01);
    }

    [Fact]
    public void A_function_that_fails_on_its_bound_is_approached_from_inside()
    {
        EvaluatedPoint end = new SearchFixture(
            Problem.Minimize(x => x[0] * Math.Log(x[0]) + 5 * x[0], SearchFixture.Box(1, 0, 10))
        ).Refine([8]);
        Assert.Equal(Math.Exp(-6), end.Position[0], 1e-6);
    }

    [Fact]
    public void It_slides_along_a_jump()
    {
        EvaluatedPoint end = new SearchFixture(
            Problem.Minimize(
                x => (x[0] < 1 ? 0 : 50) - 3 * x[0] + 0.01 * Math.Pow(x[1] - 7, 2),
                SearchFixture.Box(2, 0, 10)
            )
        ).Refine([0.3, 1]);
        Assert.Equal(-3, end.Score.Objective, 1e-5);
    }

    [Fact]
    public void It_follows_a_gradient_far_past_an_open_side_of_the_box()
    {
        var open = new Variable("x", 0, 10) { UpperLimit = double.PositiveInfinity };
        Assert.Equal(
            5000,
            new SearchFixture(Problem.Minimize(x => Math.Pow(x[0] - 5000, 2), open)).Refine([1]).Position[0],
            1e-3
        );
    }

    [Fact]
    public void A_refinement_that_cannot_beat_its_cutoff_is_cut_short()
    {
        SearchFixture alone = new(Valley);
        SearchFixture beaten = new(Valley);
        alone.Refine([-1.2, 1]);
        beaten.Refine([-1.2, 1], new(-1000, 0));
        Assert.True(3 * beaten.Evaluations < alone.Evaluations);
    }
}
