namespace IABC.Distributed.Colonies.Tests;

public class DampedBfgsTests
{
    [Fact]
    public void After_an_update_it_predicts_the_change_that_it_was_shown()
    {
        DampedBfgs hessian = Fresh();
        hessian.Update([1, 0], [3, 1]);
        hessian.Update([1, 1], [4, 9]);
        var predicted = new double[2];
        hessian.AddProduct([1, 1], predicted);
        Assert.Equal([4, 9], predicted, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void Negative_curvature_is_damped_so_that_it_stays_positive_definite()
    {
        DampedBfgs hessian = Fresh();
        var random = new Random(1);
        for (int i = 0; i < 8; i++)
        {
            double[] step = [random.NextDouble(), random.NextDouble() - 0.5];
            double[] matrix = new double[4];
            hessian.Update(step, [-step[0], -2 * step[1]]);
            hessian.AddProduct([1, 0], matrix);
            hessian.AddProduct([0, 1], matrix.AsSpan(2));
            Assert.True(Dense.Factor(matrix, 2));
        }
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, double.NaN)]
    [InlineData(1, 1e200)]
    public void A_step_that_teaches_nothing_changes_nothing(double step, double change)
    {
        DampedBfgs hessian = Fresh();
        hessian.Update([step, 0], [change, 0]);
        Assert.Equal([1, 0, 0, 1], hessian.InverseFactor.ToArray());
    }

    private static DampedBfgs Fresh()
    {
        var hessian = new DampedBfgs(2);
        hessian.Reset();
        return hessian;
    }
}
