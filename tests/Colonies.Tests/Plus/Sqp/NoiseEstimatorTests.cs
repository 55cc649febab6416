namespace IABC.Distributed.Colonies.Tests;

public class NoiseEstimatorTests
{
    [Theory]
    [InlineData(0, 0, 1e-13)]
    [InlineData(9, 1e-11, 1e-8)]
    [InlineData(6, 1e-8, 1e-5)]
    [InlineData(3, 1e-5, 1e-2)]
    public void It_finds_how_coarsely_the_outputs_are_rounded(int digits, double least, double most)
    {
        var fixture = new SearchFixture(
            Problem.Minimize(x => Math.Exp(x[0]) + x[1] * x[1], SearchFixture.Box(2, 0, 3)),
            digits
        );
        var probe = new NoiseEstimator(fixture.Subspace);
        EvaluatedPoint centre = fixture.At(1.2, 0.7);
        while (
            !probe.Observe(
                centre,
                fixture.Evaluate(batch => probe.Propose(centre.Position, fixture.SearchContext.Random, batch))
            )
        )
        {
            Assert.True(fixture.Evaluations < 20);
        }

        Assert.InRange(probe.Level, least, most);
    }
}
