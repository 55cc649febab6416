namespace IABC.Distributed.Colonies.Tests;

public class SurrogateTests
{
    private static readonly FunctionProblem Bowl = Problem.Minimize(
        x => 3 * x[0] * x[0] + x[0] * x[1] + x[1] * x[1] - 4 * x[0] + x[2],
        SearchFixture.Box(3, -1, 1)
    );

    private SearchFixture _fixture;
    private Archive _archive;

    [Fact]
    public void A_quadratic_is_predicted_exactly_from_scattered_points()
    {
        Problem problem = Bowl.AtMost("saddle", x => x[0] * x[2] - x[1] * x[1], 5);
        Surrogate surrogate = Fit(problem, [0, 0, 0], 20);
        var predicted = new EvaluatedPoint(_fixture.SearchContext);
        surrogate.Predict([0.2, -0.3, 0.1], predicted);
        Outcome truth = problem.OutcomeAt(predicted.Position);
        Assert.Equal(truth.Objective, predicted.Score.Objective, 1e-5);
        Assert.Equal(truth.Constraints[0], predicted.Constraints[0], 1e-5);
    }

    [Fact]
    public void The_step_ends_on_a_curved_constraint_at_the_constrained_optimum()
    {
        Problem problem = Problem
            .Minimize(x => -x.Sum(), SearchFixture.Box(3, -1, 1))
            .AtMost("ball", x => x.Sum(v => v * v), 0.75);
        Assert.All(Optimum(Fit(problem, [0, 0, 0], 20)), value => Assert.Equal(0.5, value, 1e-4));
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(1)]
    public void The_step_stops_short_of_points_that_fail_or_raise_a_flag(double beyond) =>
        Assert.InRange(Optimum(Fit(Bowl.AtMost("limit", x => x[0] > 0.2 ? beyond : 0), [0, 0, 0], 60))[0], 0.01, 0.35);

    [Fact]
    public void A_step_that_ignores_flags_passes_one() =>
        Assert.Equal(
            8.0 / 11,
            Optimum(Fit(Bowl.AtMost("flag", x => x[0] > 0.2 ? 1 : 0), [0, 0, 0], 60, ignoresFlags: true))[0],
            1e-4
        );

    [Fact]
    public void A_value_at_which_a_constraint_is_clipped_is_forbidden_and_other_violations_are_not()
    {
        Fit(Bowl.AtMost("clipped", x => Math.Min(x[0], 0.5)), [0, 0, 0], 40);
        Assert.True(_archive.IsForbidden(Add([0.7, 0, 0])));
        Assert.False(_archive.IsForbidden(Add([0.3, 0, 0])));
    }

    [Fact]
    public void A_clipped_value_is_recognised_once_every_coordinate_has_differed_among_its_points()
    {
        Fit(Bowl.AtMost("clipped", x => Math.Min(x[0] - 0.001, 0.5)), [0, 0, 0], 0);
        Array.ForEach([0.1, 0.2, 0.3], x => Add([x, 0, 0]));
        Array.ForEach(
            [
                [1, 0.5, 1],
                [1, 1, 0.5],
            ],
            (double[] x) => Add(x)
        );
        Assert.False(_archive.IsForbidden(Add([1, 1, 1])));
        Assert.True(_archive.IsForbidden(Add([0.9, 1, 1])));
    }

    [Fact]
    public void A_bound_on_which_every_point_has_failed_is_approached_from_inside()
    {
        Surrogate surrogate = Fit(Bowl.AtMost("log", x => 0 * Math.Log(x[2] + 1) + x[0], 5), [0, 0, 0], 20);
        Assert.Equal(-1, Optimum(surrogate)[2]);
        Add([0, 0, -1]);
        Assert.Equal(-0.9, Optimum(surrogate)[2], 1e-12);
    }

    private static double[] Optimum(Surrogate surrogate)
    {
        var step = new double[3];
        var position = new double[3];
        surrogate.Steps.Solve(step, radius: 1, gapShare: null, (_, _) => 0);
        surrogate.Move(step, position);
        return position;
    }

    private Surrogate Fit(Problem problem, double[] centre, int points, bool ignoresFlags = false)
    {
        _fixture = new(problem);
        _archive = new(_fixture.SearchContext);
        for (int i = 0; i < points; i++)
        {
            Add([.. centre.Select(_ => _fixture.SearchContext.Random.Uniform(-1, 1))]);
        }

        var surrogate = new Surrogate(_fixture.SearchContext, _archive, projection: null);
        surrogate.Fit(_fixture.At(centre), radius: 0.5, ignoresFlags);
        return surrogate;
    }

    private long Add(double[] position)
    {
        EvaluatedPoint point = _fixture.At(position);
        _archive.Receive(new(point.Position, point.Score, point.Constraints));
        return _archive.End - 1;
    }
}
