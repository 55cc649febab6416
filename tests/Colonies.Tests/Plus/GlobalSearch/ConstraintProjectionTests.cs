namespace IABC.Distributed.Colonies.Tests;

public class ConstraintProjectionTests
{
    private readonly SearchFixture _fixture = new(
        Problem
            .Minimize(x => 0, SearchFixture.Box(3, 0, 1))
            .EqualTo("plane", x => x[0] + 2 * x[1] + 3 * x[2], 3)
            .AtMost("cap", x => x[0] - x[1], 0.1)
    );

    [Fact]
    public void The_model_learns_linear_constraints_from_random_moves()
    {
        BroydenModel model = Taught();
        Assert.Equal([1, 2, 3, 1, -1, 0], [.. model.Gradient(0), .. model.Gradient(1)], (double a, double b) =>
            Math.Abs(a - b) < 1e-9
        );
    }

    [Theory]
    [InlineData(0.9, 0.1, 0.9)]
    [InlineData(0.0, 1.0, 1.0)]
    [InlineData(0.0, 0.0, 0.0)]
    public void A_projected_move_keeps_equalities_inequalities_and_bounds_at_once(double x, double y, double z)
    {
        var projection = new ConstraintProjection(
            _fixture.SearchContext.Space,
            _fixture.SearchContext.ConstraintSet,
            Taught()
        );
        EvaluatedPoint bee = _fixture.At(0.5, 0.5, 0.5);
        double[] point = [x, y, z];
        projection.Prepare();
        projection.Project(point, bee.Position, bee.Constraints, bee.Constraints, 0.5);
        Assert.True(_fixture.At(point).Score.IsFeasible);
        Assert.True(point.Max(value => Math.Abs(value - 0.5)) > 0.05);
    }

    private BroydenModel Taught()
    {
        var model = new BroydenModel(_fixture.SearchContext.Space, 2);
        RandomSource random = _fixture.SearchContext.Random;
        EvaluatedPoint Anywhere() => _fixture.At(random.NextDouble(), random.NextDouble(), random.NextDouble());
        model.Reset();
        for (int mutation = 0; mutation < 300; mutation++)
        {
            EvaluatedPoint from = Anywhere();
            EvaluatedPoint to = Anywhere();
            model.Update(from.Position, from.Constraints, to.Position, to.Constraints);
        }

        return model;
    }
}
