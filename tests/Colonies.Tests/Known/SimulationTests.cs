namespace IABC.Distributed.Colonies.Tests;

public class SimulationTests
{
    private static readonly Settings Short = Options.Of("evaluations=60 parallel=4");

    [Fact]
    public void It_gives_the_bits_of_the_same_model_in_a_file()
    {
        var file = new SimulatedModel(
            """
            minimize = "max(y)"
            variables = { a = [0, 1], b = [0, 1], c = [0, 1] }
            constraints = { whole = "a + b + c == 1", most = "a <= 0.5", least = "b >= 0.1", low = "y[1] >= 0.2" }
            """,
            2,
            Run
        );
        Result stated = BareRun.Solve(Recipe(Run), Short with { EqualityTolerance = 1e-6 });
        Assert.Equal(BareRun.Solve(file, Short with { EqualityTolerance = 1e-6 }).X, stated.X);
        Assert.Equal([0, 1, 2], stated.Record.Knowledge.Constraints);
    }

    [Fact]
    public void Ask_and_tell_take_the_outputs_alone_and_give_the_same_bits()
    {
        var colony = new Colony(Recipe(null), Short);
        while (colony.Ask() is { Count: > 0 } points)
        {
            Assert.All(points, x => Assert.Equal(1, x.Sum(), 1e-12));
            colony.Tell(points.Select(x => Outcome.OfOutputs(Run(x))));
        }

        Assert.Equal(BareRun.Solve(Recipe(Run), Short).X, colony.Result.X);
    }

    [Theory]
    [InlineData("evaluations=90 parallel=1")]
    [InlineData("evaluations=150 parallel=6")]
    [InlineData("evaluations=90 no-refine=")]
    [InlineData("evaluations=90 noisy=")]
    public void A_colony_that_is_saved_at_any_step_goes_on_to_the_same_bits(string options) =>
        Replay.AssertSameBits(
            () => Recipe(x => x[2] > 0.6 ? [double.NaN, 0] : Run(x)),
            Options.Of(options),
            interval: 1
        );

    [Fact]
    public void A_wrong_outcome_is_refused_and_changes_nothing()
    {
        var colony = new Colony(Recipe(null), Short);
        Assert.Contains(
            "holds 3 outputs, but the problem has 2",
            Refusal(() => colony.Tell(Outcome.Failed(""), Outcome.OfOutputs(1, 2, 3)))
        );
        Assert.Contains("Outcome.OfOutputs", Refusal(() => colony.Tell(new Outcome(1, 0, 0, 0, 0))));
        Assert.Equal(0, colony.Result.Evaluations);

        var plain = new Colony([new("a", 0, 1)], [], Sense.Minimize, Short);
        Assert.Contains("the problem has 0", Refusal(() => plain.Tell(Outcome.OfOutputs(1))));
        Assert.Contains("from 1 to 100,000 outputs", Refusal(() => _ = new Simulation(0)));
        Assert.Contains("no function", Refusal(() => Recipe(null).Evaluate([0, 0, 1], new double[4])));
        Assert.Contains("gave 1 output", Refusal(() => Recipe(_ => [1]).Evaluate([0, 0, 1], new double[4])));
    }

    [Fact]
    public void A_colony_on_a_model_with_a_program_can_be_told_its_values_alone()
    {
        var model = new SimulatedModel(
            "minimize = 'y[1]'\nvariables = { a = [0, 1], b = [0, 1] }\nconstraints.whole = 'a + b == 1'",
            1,
            x => [x[0] * x[0] + 3 * x[1] * x[1]]
        );
        var colony = new Colony(model, Short);
        while (colony.Ask() is [var x, ..])
        {
            var values = new double[1];
            colony.Tell(new Outcome(model.Evaluate(x, values), values));
        }

        Assert.Equal(0.75, colony.Result.Objective, 1e-9);
    }

    private static string Refusal(Action action) => Assert.Throws<InputException>(action).Message;

    private static double[] Run(double[] x) => [x[0] * x[0] + x[1], Math.Exp(x[2]) - 1 + x[0] * x[1]];

    private static SimulationProblem Recipe(Func<double[], double[]> run) =>
        new Simulation(2, run)
            .Minimize((_, y) => y.Max(), new("a", 0, 1), new("b", 0, 1), new("c", 0, 1))
            .EqualTo("whole", x => x[0] + x[1] + x[2], 1)
            .AtMost("most", x => x[0], 0.5)
            .AtLeast("least", x => x[1], 0.1)
            .AtLeast("low", (_, y) => y[0], 0.2);
}
