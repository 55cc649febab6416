namespace IABC.Distributed.Numerics.Tests;

public class DenseTests
{
    [Fact]
    public void Dot_and_AddScaled_agree_with_the_plain_loops_at_every_length()
    {
        for (int n = 0; n < 14; n++)
        {
            double[] a = [.. Enumerable.Range(1, n).Select(i => (double)i)];
            double[] b = [.. a.Select(v => 7 - v * v)];
            double[] sum = [.. b];
            Dense.AddScaled(sum, 3, a);
            Assert.Equal(a.Zip(b, (x, y) => x * y).Sum(), Dense.Dot(a, b));
            Assert.Equal(a.Zip(b, (x, y) => 3 * x + y), sum);
        }
    }

    [Fact]
    public void A_positive_definite_matrix_is_factored_and_its_factor_inverted()
    {
        double[] matrix = [4, 2, 2, 17];
        double[] inverse = new double[4];
        Assert.True(Dense.Factor(matrix, 2));
        Dense.Invert(matrix, inverse, 2);
        Assert.Equal([0.5, 0, -0.125, 0.25], inverse);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.5)]
    [InlineData(double.NaN)]
    public void Any_other_is_refused(double corner) => Assert.False(Dense.Factor([1, 1, 1, corner], 2));
}
