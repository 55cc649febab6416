namespace IABC.Distributed.Problems.Tests;

public sealed class OrderAndConditionTests : IDisposable
{
    private const string Head = "minimize = '1'\n[variables]\n";

    private readonly ModelFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_permutation_is_an_array_whose_members_serve_as_indices()
    {
        Problem model = _folder.Load(
            """
            minimize = "sum(i * took[order[i]] for i in 1..3)"
            data.took = [100, 10, 1]
            variables.order = { permutation = "size(took)", start = [3, 1, 2] }
            """
        );
        Assert.Equal(["order[1]", "order[2]", "order[3]"], model.Variables.Select(v => v.Name));
        Assert.Equal([3, 1, 2], model.Variables.Select(v => v.Start));
        Assert.Equal(231, model.At(3, 1, 2)[0]);
    }

    [Fact]
    public void A_size_makes_several_permutations()
    {
        Problem model = _folder.Load(Head + "route = { size = 2, permutation = 3 }");
        Assert.Equal([(0, 3), (3, 3)], Orders.Of(model.Variables));
        Assert.Equal("route[2,1]", model.Variables[3].Name);
    }

    [Theory]
    [InlineData(new[] { 0.7, 2, 1 }, new[] { 0.7, 2, 1 })]
    [InlineData(new[] { 0.7, 1, 1 }, new[] { 0.5, 1, 1 })]
    [InlineData(new[] { 0.7, 2, 0 }, new[] { 0.5, 1, 0 })]
    public void What_is_off_has_its_start_or_first_choice_and_switches_others_by_that(double[] x, double[] seen)
    {
        Problem model = _folder.Load(
            Head
                + """
                flow = { min = 0, max = 1, start = 0.5, when = "kind == 'water'" }
                kind = { choices = ["air", "water"], when = "cooled" }
                cooled = { min = 0, max = 1, integer = true }
                """
        );
        Switches.Of(model.Variables).Apply(x);
        Assert.Equal(seen, x);
    }

    [Fact]
    public void Each_member_of_an_array_may_have_its_own_condition()
    {
        Problem model = _folder.Load(
            Head
                + """
                n = { min = 1, max = 3, integer = true }
                t = { size = 3, min = 5, max = 9, when = "i <= n for i in 1..3" }
                """
        );
        Assert.Equal([false, false, false, true], Switches.Of(model.Variables).Apply([2, 6, 7, 8]));
    }

    [Fact]
    public void The_two_words_are_still_free_as_names()
    {
        const string Text = "minimize = 'when * permutation'\nvariables = { when = [0, 9], permutation = [0, 9] }";
        Assert.Equal(6, _folder.Load(Text).At(2, 3)[0]);
    }

    [Theory]
    [InlineData("p = { permutation = 3, min = 1 }", "so it cannot have min")]
    [InlineData("p = { permutation = 3, choices = ['a'] }", "so it cannot have choices")]
    [InlineData("p = { permutation = 0 }", "needs a whole size of 1 or more")]
    [InlineData("p = { permutation = 2.5 }", "needs a whole size of 1 or more")]
    [InlineData("p = { permutation = 1e9 }", "past the limit of 5,000 variables")]
    [InlineData("p = { permutation = true }", "needs the number of its items")]
    [InlineData("p = { permutation = ['a', 'b'] }", "needs the number of its items")]
    [InlineData("p = { permutation = 3, start = [1, 2] }", "but has 2 along index 1")]
    [InlineData("p = { permutation = 3, start = [1, 2, 2] }", "has 2 more than once and lacks 3")]
    [InlineData("p = { permutation = 2, when = 'x > i for i in 1..2' }\nx = [0, 3]", "on or off as a whole")]
    [InlineData("x = { min = 0, max = 1, when = true }", "needs a formula in quotes")]
    [InlineData("x = { min = 0, max = 1, when = 'z > 0' }", "\"z\"")]
    [InlineData("x = { min = 0, max = 1, when = 'x > 0.5' }", "depends on the variable itself")]
    [InlineData("x = { min = 0, max = 1, when = 'y > 0' }\ny = { min = 0, max = 1, when = 'x > 0' }", "x on y on x")]
    [InlineData("x = { min = 0, max = 1, when = 'y[1]' }\n[program]\ncommand = ['a']\noutputs = 1", "uses an output")]
    public void A_mistake_is_refused_with_its_line(string variables, string message)
    {
        string refusal = _folder.Refusal(Head + variables);
        Assert.StartsWith("m.toml:3:", refusal);
        Assert.Contains(message, refusal);
    }
}
