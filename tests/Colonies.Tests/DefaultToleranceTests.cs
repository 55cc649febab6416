using IABC.Distributed.Problems;

namespace IABC.Distributed.Colonies.Tests;

public class DefaultToleranceTests
{
    private const string Traces = """
        minimize = "(a/1e-8 - 9)^2 + (b/1e-8 - 7)^2 + big"
        variables = { a = [0, 1e-7], b = [0, 1e-7], big = [0, 1] }
        settings.evaluations = 20000
        [constraints]
        total = "a + b == 4e-8"
        large = "(1e4*big + 1)^2 == 3.3e7"
        identity = "sin(big)^2 + cos(big)^2 - 1 == 0"
        """;

    private static readonly Problem Model = ModelFile.Read(new("m.toml", Traces), "m");
    private static readonly Settings Short = new() { Evaluations = 6_000 };

    private static Problem Decades => ProblemFiles.Load("Fixtures/decades.toml");

    [Fact]
    public void A_tiny_constraint_is_met_beside_a_large_one_and_an_identity()
    {
        Result result = BareRun.Solve(Model);
        Assert.True(result.Feasible);
        Assert.Equal(72 + (Math.Sqrt(3.3e7) - 1) / 1e4, result.Objective, 1e-3);
        Assert.Empty(result.Notes);
    }

    [Fact]
    public void A_stated_tolerance_is_obeyed_with_a_note()
    {
        Result result = BareRun.Solve(Model, new() { EqualityTolerance = 1e-6 });
        Assert.InRange(result.Objective, 0.57, 0.58);
        Assert.Contains("swallows the whole range of constraint \"total\"", Assert.Single(result.Notes));
    }

    [Fact]
    public void From_code_the_value_that_an_equality_asks_for_gives_its_size()
    {
        Problem problem = Problem.Maximize(x => x[0], new Variable("a", 0, 1e-7)).EqualTo("total", x => x[0], 4e-8);
        Assert.Equal(4e-8, BareRun.Solve(problem, new() { Evaluations = 2_000 }).Objective, 1e-13);
    }

    [Theory]
    [InlineData(6_000)]
    [InlineData(600)]
    public void An_equality_that_is_large_over_the_box_and_tiny_at_the_answer_is_met_there(int budget)
    {
        Result result = BareRun.Solve(Decades, new() { Evaluations = budget });
        Assert.True(result.Feasible);
        Assert.Equal(Math.Log10(2e-8), result.Objective, 1e-4);
        Assert.Equal(
            Math.Pow(10, result.X[0]) + Math.Pow(10, result.X[1]) - Math.Pow(10, result.X[2]),
            result.Constraints[1].Value
        );
    }

    [Theory]
    [InlineData("1e-12", "5")]
    [InlineData("1e-12", "5e6")]
    [InlineData("1", "5")]
    [InlineData("1e13", "5")]
    public void The_answer_depends_neither_on_a_constraints_units_nor_on_the_box(string unit, string top)
    {
        Problem problem = Read("x + y", $"x = [0.1, {top}], y = [0.1, 4]", $"{unit}*x*y == {unit}*2*sqrt(x)");
        Result result = BareRun.Solve(problem, Short);
        Assert.True(result.Feasible);
        Assert.Equal(3, result.Objective, 1e-5);
    }

    [Theory]
    [InlineData(5, "x - y == 0", "x + 2*y == 0")]
    [InlineData(1, "x*y == 0")]
    [InlineData(5, "x^2 + y^2 == 0")]
    [InlineData(4, "(x - 1)^2 + tanh(y)^2 == 0")]
    [InlineData(1, "x == 100*b*y")]
    [InlineData(1, "x^2 == 100*b")]
    public void Constraints_whose_terms_all_vanish_at_the_answer_are_met(double best, params string[] constraints)
    {
        const string Variables = "x = [-3, 5], y = [-7, 4], b = { min = 0, max = 1, integer = true }";
        Result result = BareRun.Solve(Read("(x - 1)^2 + (y - 2)^2 + 9*b", Variables, constraints), Short);
        Assert.True(result.Feasible);
        Assert.Equal(best, result.Objective, 1e-4);
    }

    [Theory]
    [InlineData("x - y == 1e-7", 1, 1, false)]
    [InlineData("x == y", 0, 1e-9, false)]
    [InlineData("x == y", 1e-9, 1.0000001e-9, true)]
    [InlineData("x + y == 5e6", 4e6, 1e6 + 1, false)]
    [InlineData("(x - y)^2 == 1e-3*y", 1e-9, 1e-9, false)]
    [InlineData("1/(x - y) == x", 1 + 1e-14, 1, false)]
    [InlineData("log(x) == log(y)", 1, 1 + 1e-7, true)]
    [InlineData("max(x, 1e-9) == if(y > 1, 5, y)", 0, 2e-9, false)]
    [InlineData("sum(1e-12*x*(k - 300.5) for k in 1..600) == 0", 0.7, 0, true)]
    [InlineData("sum(1e-12*x*(k - 300) for k in 1..600) == 1e-12*y", 0.7, 0, false)]
    public void A_point_is_judged_by_the_terms_there(string constraint, double x, double y, bool holds)
    {
        Problem problem = Read("x", $"x = {{ min = 0, max = 1e7, start = {x} }}, y = [{y}, {y}]", constraint);
        Result result = BareRun.Solve(problem, new() { Evaluations = 1 });
        Assert.Equal([x, y], result.X);
        Assert.Equal((holds, holds), (result.Feasible, result.Constraints[0].Satisfied));
    }

    [Theory]
    [InlineData("iabc-plus", 1_500)]
    [InlineData("iabc-plus", 200)]
    [InlineData("m-abc", 1_500)]
    public void A_search_under_tolerances_that_change_can_be_saved_anywhere(string algorithm, int budget)
    {
        Problem problem = Decades;
        Replay.AssertSameBits(() => problem, new() { Algorithm = algorithm, Evaluations = budget }, interval: 7);
    }

    [Fact]
    public void A_colony_of_the_paper_calls_no_point_feasible_that_only_a_fixed_tolerance_would()
    {
        Result result = BareRun.Solve(Decades, Short with { Algorithm = "iabc" });
        Assert.False(result is { Feasible: true, Objective: < -7.7 });
    }

    [Fact]
    public void A_colony_saved_in_version_2_keeps_its_tolerance_also_when_saved_again()
    {
        Problem problem = Decades;
        var colony = new Colony(problem, new() { Algorithm = "iabc" });
        colony.Restore(File.ReadAllBytes("Fixtures/version-2-iabc-decades.colony"));
        colony.Restore(colony.Save());
        var stated = new Colony(problem, new() { Algorithm = "iabc", EqualityTolerance = 1e-6 });
        foreach (Colony each in (Colony[])[colony, stated])
        {
            while (each.Result.Evaluations < 700)
            {
                each.Tell(problem.OutcomeAt(each.Ask()[0]));
            }
        }

        Assert.Equal(Bits.Of(stated.Result), Bits.Of(colony.Result));
    }

    private static Problem Read(string objective, string variables, params string[] constraints) =>
        ModelFile.Read(
            new(
                "m.toml",
                $"minimize = \"{objective}\"\nvariables = {{ {variables} }}\n"
                    + string.Concat(constraints.Select((text, i) => $"constraints.c{i} = \"{text}\"\n"))
            ),
            "m"
        );
}
