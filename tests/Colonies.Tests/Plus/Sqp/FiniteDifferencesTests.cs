namespace IABC.Distributed.Colonies.Tests;

public class FiniteDifferencesTests
{
    [Theory]
    [InlineData(0.0, false, 1e-5)]
    [InlineData(0.4, false, 1e-6)]
    [InlineData(1.0, false, 1e-6)]
    [InlineData(0.0, true, 1e-7)]
    [InlineData(0.4, true, 1e-8)]
    [InlineData(1.0, true, 1e-8)]
    public void Derivatives_are_right_inside_the_box_and_on_its_bounds(double x, bool secondOrder, double tolerance)
    {
        var fixture = new SearchFixture(
            Problem.Minimize(v => Math.Exp(3 * v[0]), SearchFixture.Box(1, 0, 1)).AtMost("c", v => -v[0] * v[0] - v[0])
        );
        Jacobian jacobian = fixture.ModelAt(fixture.At(x), secondOrder).Jacobian;
        Assert.Equal(1, jacobian.Objective[0] * jacobian.ObjectiveNorm / (3 * Math.Exp(3 * x)), tolerance);
        Assert.Equal(-2 * x - 1, jacobian.Normal(0)[0] * jacobian.Norms[0], tolerance);
    }

    [Fact]
    public void A_failed_difference_marks_a_barrier_and_leaves_the_other_derivatives_alone()
    {
        var fixture = new SearchFixture(
            Problem.Minimize(v => v[0] > 0.5 ? double.NaN : v[0] + 2 * v[1], SearchFixture.Box(2, 0, 1))
        );
        Jacobian jacobian = fixture.ModelAt(fixture.At(0.5, 0.5)).Jacobian;
        Assert.Equal([1, 0], jacobian.Barriers);
        Assert.Equal([0, 1], jacobian.Objective);
        Assert.Equal(2, jacobian.ObjectiveNorm, 1e-6);
    }
}
