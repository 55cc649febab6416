namespace IABC.Distributed.Colonies.Tests;

public class LineSearchTests
{
    [Fact]
    public void It_goes_to_the_bottom_of_a_parabola_in_one_trial()
    {
        static double MeritFunction(double length) => 2 * length * length - length;
        var search = new LineSearch();
        search.Begin(-1);
        Assert.False(search.Accepts(MeritFunction(1)));
        Assert.True(search.Shorten(MeritFunction(1)));
        Assert.Equal(0.25, search.Length);
        Assert.True(search.Accepts(MeritFunction(0.25)));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e300)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.NaN)]
    public void Without_a_fall_it_shortens_steadily_and_gives_up(double change)
    {
        var search = new LineSearch();
        search.Begin(-1);
        int trials = 1;
        for (
            double last = 1;
            !search.Accepts(change) && search.Shorten(change) && trials < 100;
            last = search.Length, trials++
        )
        {
            Assert.InRange(search.Length / last, 0.099, 0.5);
        }

        Assert.InRange(trials, 5, 20);
    }
}
