namespace IABC.Distributed.Problems.Tests;

public sealed class SpreadAndResidualTests : IDisposable
{
    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("0.02", 0.02, 0.02)]
    [InlineData("\"1.5 %\"", 0.06, 0.06)]
    [InlineData("[0.1, \"spread / 2\"]", 0.1, 1.5)]
    public void A_spread_is_a_number_a_share_or_one_for_each_member(string spread, double first, double second)
    {
        Problem problem = _folder.Load(Model($"{{ min = 0, max = 9, size = 2, spread = {spread} }}"));
        Assert.Equal([first, second], problem.Variables.Select(variable => variable.SpreadAt(-4)));
    }

    [Theory]
    [InlineData("{ min = 0, max = 9, size = 2, spread = -1 }", "finite spread of 0 or more")]
    [InlineData("{ min = 0, max = 9, size = 2, spread = \"much%\" }", "the spread of variable \"x\"")]
    [InlineData("{ choices = [\"a\", \"b\"], size = 2, spread = 1 }", "no quantity")]
    [InlineData("{ permutation = 2, spread = 1 }", "cannot have spread")]
    public void A_spread_that_means_nothing_is_refused(string entry, string cause) =>
        Assert.Matches($"^m.toml.*5.*{cause}", _folder.Refusal(Model(entry)));

    [Theory]
    [InlineData("[0, 9]")]
    [InlineData("{ min = 0, max = 9 }")]
    public void A_model_with_a_spread_added_is_the_same_problem(string before)
    {
        ProblemInfo Info(string entry) => ProblemInfo.Of(_folder.Load(Model(entry)));
        Assert.True(Info(before).IsSameAs(Info("{ min = 0, max = 9, spread = 1 }")));
        Assert.False(Info(before).IsSameAs(Info("{ min = 0, max = 8, spread = 1 }")));
    }

    [Theory]
    [InlineData("minimize", "(x-1)^2 + (x-2)^2/4 + 9*(x-3)*(x-3) + 7", new[] { 4, 1.5, 6 })]
    [InlineData("minimize", "sqrt(sum(((x-k)/0.5)^2 for k in 1..3))", new[] { 8.0, 6, 4 })]
    [InlineData("maximize", "-sum((x-k)^2 for k in 1..3)", new[] { 4.0, 3, 2 })]
    [InlineData("maximize", "sum((x-k)^2 for k in 1..3)", new double[0])]
    [InlineData("minimize", "sum((x-k)^2 for k in 1..3) + x", new double[0])]
    [InlineData("minimize", "sqrt((x-1)^2 + (x-2)^2) + (x-3)^2", new double[0])]
    public void Only_a_sum_of_squares_has_residuals_and_they_carry_its_weights(
        string sense,
        string formula,
        double[] expected
    ) =>
        Assert.Equal(
            expected,
            _folder.Load($"{sense} = \"{formula}\"\n[variables]\nx = [0, 9]").Residuals?.Invoke([5]) ?? []
        );

    private static string Model(string entry) =>
        $"minimize = \"spread\"\n[define]\nspread = 3\n[variables]\nx = {entry}";
}
