using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class ColonyTests : EveryAlgorithm
{
    private static readonly Problem Spring = Suite.Problem("spring");

    [Theory]
    [MemberData(nameof(Names))]
    public void Ask_and_tell_with_a_restore_in_the_middle_gives_the_bits_of_a_run(string algorithm)
    {
        var settings = new Settings
        {
            Algorithm = algorithm,
            Evaluations = 2_000,
            Islands = 1,
        };
        Colony first = new(Spring, settings);
        Colony second = new(Spring, settings);
        Drive(first, until: 1_000);
        Assert.Equal(StopReason.Interrupted, first.Result.Stopped);
        second.Restore(first.Save());
        Drive(second, until: long.MaxValue);
        Assert.Equal(Bits.Of(BareRun.Solve(Spring, settings)), Bits.Of(second.Result));
    }

    [Fact]
    public void A_colony_needs_no_problem_and_counts_a_failure()
    {
        var colony = new Colony([new("x", 0, 1)], [], Sense.Maximize, new() { Algorithm = "iabc", Evaluations = 2 });
        double[] second = colony.Ask()[1];
        colony.Tell(Outcome.Failed("no licence"), new(3));
        Assert.Equal((3, second[0], 1), (colony.Result.Objective, colony.Result.X[0], colony.Result.FailedEvaluations));
        Assert.Empty(colony.Ask());
    }

    [Fact]
    public void Wrong_outcomes_and_foreign_states_are_refused_and_change_nothing()
    {
        var colony = new Colony(Spring, new() { Algorithm = "iabc" });
        Assert.Contains(
            "holds 1 constraint value, but the problem has 4",
            Assert.Throws<InputException>(() => colony.Tell(new(1, 0, 0, 0, 0), new(1, 0))).Message
        );
        Assert.Contains(
            "waits for 20",
            Assert.Throws<InputException>(() => colony.Tell(Enumerable.Repeat(Outcome.Failed("no"), 21))).Message
        );
        Assert.Throws<InputException>(() =>
            colony.Restore(new Colony(Spring, new() { Algorithm = "iabc", Seed = 2 }).Save())
        );
        Assert.Equal(0, colony.Result.Evaluations);
    }

    private static void Drive(Colony colony, long until)
    {
        for (long told = 0; told < until && colony.Ask() is [var x, ..]; told++)
        {
            var values = new double[Spring.Constraints.Count];
            colony.Tell(new Outcome(Spring.Evaluate(x, values), values));
        }
    }
}
