namespace IABC.Distributed.Problems.Tests;

public sealed class ObjectivesTests : IDisposable
{
    private const string Rest = "\n[variables]\nx = [0, 2]\ny = [0, 2]\n[constraints]\nc = 'x <= y'";
    private const string Two = "[objectives]\nmass = { minimize = 'x + y' }\nrange = { maximize = 'x * y' }";

    // Minimize x + 2, and maximize 3 x.
    private const string Nl = """
        g3 1 1 0
         1 0 2 0 0
         0 0
         0 0
         0 0 0
         0 0 0 1
         0 0 0 0 0
         0 2
         0 0
         0 0 0 0 0
        O0 0
        n2
        O1 1
        n0
        b
        0 0 4
        G0 1
        0 1
        G1 1
        0 3

        """;

    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Two)]
    [InlineData("[objectives.mass]\nminimise = 'x + y'\n[objectives.range]\nMaximize = 'x × y'")]
    public void Objectives_keep_their_order_names_and_signs_and_travel_with_the_model(string objectives)
    {
        Problem problem = ProblemFiles.Rebuild(_folder.Load(objectives + Rest).Source, null);
        Assert.Equal([new("mass"), new("range", Sense.Maximize)], problem.Objectives);
        (double[] values, double[] constraints) = (new double[2], new double[1]);
        problem.Evaluate([2, 0.5], values, constraints);
        Assert.Equal([2.5, 1, 1.5], [.. values, .. constraints]);
        Assert.Equal([2.5, 1.5], problem.At(2, 0.5));
    }

    [Theory]
    [InlineData("[objectives]\na = { minimize = 'x' }", "needs at least two lines")]
    [InlineData("minimize = 'x'\n" + Two, "stands in place of minimize or maximize")]
    [InlineData("minimize = ['x', 'y']", "Several go under [objectives]")]
    [InlineData(Two + "\nc = 'x'", "objective \"c\" must say minimize or maximize")]
    [InlineData(Two + "\nc = { minimize = 'x', maximize = 'y' }", "has both minimize and maximize")]
    [InlineData(Two + "\nc = { minimize = 'x', weight = 2 }", "\"weight\"")]
    [InlineData(Two + "\nc = { minimize = 'z' }", "\"z\"")]
    public void A_mistake_is_refused_with_its_cause(string objectives, string cause) =>
        Assert.Contains(cause, _folder.Refusal(objectives + Rest));

    [Fact]
    public void Ten_objectives_are_the_limit()
    {
        static string Model(int count) =>
            $"[objectives]{string.Concat(Enumerable.Range(0, count).Select(k => $"\nf{k}.minimize = 'x'"))}{Rest}";
        Assert.Equal(10, _folder.Load(Model(10)).Objectives.Count);
        Assert.Contains("11 objectives; the limit is 10", _folder.Refusal(Model(11)));
    }

    [Fact]
    public void An_nl_file_gives_all_its_objectives_with_the_names_of_its_row_file()
    {
        _folder.Write("m.row", "cost\nprofit\n");
        Problem problem = _folder.Load(Nl, "m.nl");
        Assert.Equal([new("cost"), new("profit", Sense.Maximize)], problem.Objectives);
        Assert.Equal([4, 6], problem.OutcomeAt([2]).Objectives);
        Assert.Equal([4], problem.WithFirstObjective().OutcomeAt([2]).Objectives);
    }
}
