namespace IABC.Distributed.Numerics.Tests;

public class LeastSquaresTests
{
    [Fact]
    public void Nonnegative_weights_meet_the_conditions_of_an_optimum()
    {
        var random = new Random(1);
        double[] Vector(int n) => [.. Enumerable.Range(0, n).Select(_ => random.NextDouble() - 0.5)];
        for (int trial = 0; trial < 300; trial++)
        {
            double[] rest = Vector(random.Next(1, 8));
            double[][] columns = [.. Enumerable.Range(0, random.Next(1, 12)).Select(_ => Vector(rest.Length))];
            double[] weights = LeastSquares.NonNegative(columns, rest);
            foreach ((double weight, double[] column) in weights.Zip(columns))
            {
                Dense.AddScaled(rest, -weight, column);
            }

            Assert.All(weights, weight => Assert.True(weight >= 0));
            Assert.All(weights.Zip(columns), each =>
                Assert.InRange(Dense.Dot(each.Second, rest), each.First > 0 ? -1e-9 : -9, 1e-9)
            );
        }
    }
}
