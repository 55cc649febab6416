namespace IABC.Distributed.Colonies.Tests;

/// <summary>Permutations and conditional variables, where several positions are one point.</summary>
public class TwinTests : EveryAlgorithm
{
    [Theory]
    [MemberData(nameof(Names))]
    public void Every_point_is_canonical_and_an_island_pays_for_none_twice(string algorithm)
    {
        List<double[]> seen = [];
        Result result = BareRun.Solve(Mixed(seen), Options.Of($"algorithm={algorithm} evaluations=5000 islands=1"));
        Assert.All(seen.Append(result.Record.X), AssertCanonical);
        Assert.Equal(5000, Distinct(seen));
        Assert.Equal(result.X[5] == 1 ? [7] : [6], result.Record.Off);
    }

    [Theory]
    [InlineData("evaluations=150 parallel=4")]
    [InlineData("evaluations=600 noisy=")]
    [InlineData("evaluations=6000 no-refine=")]
    public void The_other_searches_keep_to_canonical_points(string options)
    {
        List<double[]> seen = [];
        Result result = BareRun.Solve(Mixed(seen), Options.Of(options));
        Assert.All(seen.Append(result.Record.X), AssertCanonical);
    }

    [Fact]
    public void An_order_a_branch_and_its_setting_are_found_together()
    {
        Result result = Solve("iabc-plus", Mixed([]));
        Assert.Equal([5, 4, 3, 2, 1, 2], result.X.Take(6));
        Assert.Equal(35, result.Objective, 1e-8);
    }

    [Theory]
    [InlineData("algorithm=iabc-plus islands=1")]
    [InlineData("algorithm=iabc-plus islands=4")]
    [InlineData("algorithm=iabc islands=1")]
    public void A_finite_space_ends_when_each_point_has_been_tried_once(string options)
    {
        // Of 31^3 · 24 · 3 positions, 2 · 31 + 31 · 24 are points. The switch comes after what it switches.
        List<double[]> seen = [];
        Func<double[], bool> isLast = x => x[7] == 3;
        Variable[] variables =
        [
            .. Enumerable.Range(1, 3).Select(k => Variable.Whole($"n{k}", 0, 30).When(x => x[7] == k)),
            .. Variable.Permutation("order", 4).Select(member => member.When(isLast)),
            Variable.Choice("kind", ["a", "b", "c"]),
        ];
        Result result = BareRun.Solve(Problem.Minimize(x => Seen(seen, x).Sum(), variables), Options.Of(options));
        Assert.Equal((StopReason.Exhausted, 806, 806), (result.Stopped, seen.Count, Distinct(seen)));
    }

    [Fact]
    public void A_continuous_variable_that_is_never_on_leaves_the_space_finite()
    {
        Variable[] variables = [Variable.Whole("n", 1, 7), new Variable("x", 0, 1).When(x => x[0] > 7)];
        Result result = BareRun.Solve(Problem.Minimize(x => x.Sum(), variables), Options.Of("islands=1"));
        Assert.Equal((StopReason.Exhausted, 7), (result.Stopped, result.Evaluations));
    }

    [Theory]
    [InlineData("evaluations=4500")]
    [InlineData("evaluations=100 parallel=4")]
    [InlineData("evaluations=1000 algorithm=iabc")]
    public void A_saved_colony_goes_on_to_the_same_bits(string options) =>
        Replay.AssertSameBits(() => Mixed([]), Options.Of(options), interval: 37);

    [Theory]
    [InlineData("evaluations=120", false)]
    [InlineData("evaluations=300 no-refine=", true)]
    public void Known_constraints_on_orders_and_on_conditional_variables_are_kept(string options, bool areDistinct)
    {
        var model = new SimulatedModel(
            """
            minimize = "y[1]"
            [variables]
            order = { permutation = 8 }
            kind = { choices = ["air", "water"] }
            flow = { size = 2, min = 0, max = 1, when = "kind == 'water'" }
            [constraints]
            first = "order[1] == 6"
            before = "sum(i * (order[i] == 8) for i in 1..8) <= sum(i * (order[i] == 2) for i in 1..8)"
            split = "sum(flow) == (kind == 'water') * order[8] / 8"
            """,
            outputs: 1,
            x => [x.Take(8).Select((item, i) => item * i).Sum() - x[9]]
        );
        Result result = model.Solve(options);
        Assert.True(result.Feasible);
        Assert.True(!areDistinct || Distinct(model.Runs.Select(run => run.X)) == result.Evaluations);
        Assert.Contains(model.Runs, run => run.X[8] == 2);
        foreach (double[] x in model.Runs.Select(run => run.X))
        {
            Assert.True(Orders.IsOrder(x.AsSpan(0, 8)) && x[0] == 6 && Array.IndexOf(x, 8.0) < Array.IndexOf(x, 2.0));
            Assert.Equal(x[8] == 2 ? x[7] / 8 : 0, x[9] + x[10], 1e-6);
        }
    }

    [Fact]
    public void A_permutation_must_be_given_whole_and_in_its_order()
    {
        Variable[] order = Variable.Permutation("order", 3);
        Variable[][] broken = [order[..2], [order[0], order[2], order[1]], [order[0].When(_ => true), .. order[1..]]];
        Assert.All(broken, variables => Assert.Throws<InputException>(() => Problem.Minimize(x => x[0], variables)));
        Assert.Throws<InputException>(() => Variable.Permutation("order", 3, [1, 2, 4]));
    }

    private static FunctionProblem Mixed(List<double[]> seen) =>
        Problem.Minimize(
            x =>
                Seen(seen, x).Take(5).Select((item, i) => item * (i + 1)).Sum()
                + (x[5] == 1 ? 1 + (x[6] - 0.3) * (x[6] - 0.3) : (x[7] - 4) * (x[7] - 4)),
            [
                .. Variable.Permutation("order", 5),
                Variable.Choice("kind", ["air", "water"]),
                new Variable("fan", 0, 1, start: 0.5).When(x => x[5] == 1),
                Variable.Log("pump", 2, 9).When(x => x[5] == 2),
            ]
        );

    private static void AssertCanonical(double[] x) =>
        Assert.True(Orders.IsOrder(x.AsSpan(0, 5)) && (x[5] == 1 ? x[7] == 2 : x[6] == 0.5), string.Join(' ', x));

    private static int Distinct(IEnumerable<double[]> points) => points.DistinctBy(x => string.Join(' ', x)).Count();

    private static double[] Seen(List<double[]> seen, double[] x)
    {
        seen.Add([.. x]);
        return x;
    }
}
