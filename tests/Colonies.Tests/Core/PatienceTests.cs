using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class PatienceTests
{
    [Theory]
    [InlineData("iabc", null, 0)]
    [InlineData("iabc-plus", null, 0)]
    [InlineData("iabc-plus", 4, 7)]
    public void A_run_stops_when_so_many_evaluations_have_brought_no_gain(string algorithm, int? slots, int overrun)
    {
        // Each of the first 500 evaluations is a real gain, and no later one is.
        int calls = 0;
        Problem problem = Problem.Minimize(_ => -Math.Min(++calls, 500) - 1e-9 * calls, SearchFixture.Box(2, 0, 1));
        Result result = BareRun.Solve(
            problem,
            new()
            {
                Algorithm = algorithm,
                Islands = 1,
                Parallel = slots,
                Patience = 300,
            }
        );
        Assert.Equal((StopReason.Stalled, calls), (result.Stopped, result.Evaluations));
        Assert.InRange(calls, 800, 800 + overrun);
    }

    [Theory]
    [InlineData("iabc", Migrants.BestAndInfeasible, null)]
    [InlineData("iabc-plus", Migrants.None, null)]
    [InlineData("iabc-plus", Migrants.BestAndInfeasible, 24)]
    public void Islands_stop_together_soon_after_the_patience_is_out(string algorithm, Migrants migrants, int? slots)
    {
        var settings = new Settings
        {
            Algorithm = algorithm,
            Migrants = migrants,
            Islands = 4,
            Parallel = slots,
            Patience = 400,
        };
        Result result = BareRun.Solve(Problem.Minimize(_ => 1, SearchFixture.Box(2, 0, 1)), settings);
        Assert.Equal(StopReason.Stalled, result.Stopped);
        Assert.InRange(result.Evaluations, 400, 550);
    }

    [Theory]
    [InlineData("iabc")]
    [InlineData("iabc-plus")]
    public void A_patience_that_never_runs_out_changes_no_bit(string algorithm)
    {
        var settings = new Settings
        {
            Algorithm = algorithm,
            Evaluations = 12_000,
            MigrationInterval = 40,
        };
        Problem problem = Suite.Problem("g02");
        Assert.Equal(
            Bits.Of(BareRun.Solve(problem, settings)),
            Bits.Of(BareRun.Solve(problem, settings with { Patience = 11_999 }))
        );
    }
}
