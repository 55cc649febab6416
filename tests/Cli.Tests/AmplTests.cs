using System.Globalization;

namespace IABC.Distributed.Cli.Tests;

public sealed class AmplTests : IDisposable
{
    // Maximize x·k with x in [0, 9], a whole k in [0, 9], and x + 2k <= 10.
    private const string Model =
        "g3 1 1 0\n2 1 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 1\n2 2\n0 0\n0 0 0 0 0\n"
        + "C0\nn0\nO0 1\no2\nv0\nv1\nr\n1 10\nb\n0 0 9\n0 0 9\nk1\n1\nJ0 2\n0 1\n1 2\nG0 2\n0 0\n1 0\n";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("a.b")]
    [InlineData("a.b.nl")]
    public async Task A_sol_file_with_the_point_is_written_beside_the_model(string stub)
    {
        _box.Write("below/a.b.nl", Model.Replace("1 10", "1 12"));
        ProcessResult ended = await _box.RunAsync(
            $"below/{stub} -AMPL evaluations=3000",
            ("iabc_options", "evaluations=7 outlev=0")
        );
        Assert.Equal((0, ""), (ended.Exit, ended.Output));
        string[] lines = File.ReadAllLines(_box.PathOf("below/a.b.sol"));
        Assert.Matches(
            @"^iabc [\d.]+: locally optimal; objective 1[78].*; 3,000 evaluations$",
            lines[0]
        );
        Assert.Equal(["", "Options", "3", "1", "1", "0", "1", "0", "2", "2"], lines[1..^3]);
        Assert.Equal(6, double.Parse(lines[^3], CultureInfo.InvariantCulture), 1e-4);
        Assert.Equal(["3", "objno 0 0"], lines[^2..]);
    }

    [Theory]
    [InlineData("", 6)]
    [InlineData("multiobj=1", 0)]
    public async Task Of_several_objectives_a_client_gets_the_first_unless_it_asks_for_all(string option, double x)
    {
        // The second objective is to minimize x, and the first is made k alone where all are asked for.
        string both = Model.Replace("2 1 1 0 0", "2 1 2 0 0").Replace("r\n1 10", "O1 0\nv0\nr\n1 12");
        _box.Write("a.nl", option == "" ? both : both.Replace("o2\nv0\nv1", "v1"));
        Assert.Equal(0, (await _box.RunAsync($"a -AMPL evaluations=5000 {option}")).Exit);
        string[] lines = File.ReadAllLines(_box.PathOf("a.sol"));
        Assert.Equal(x, double.Parse(lines[^3], CultureInfo.InvariantCulture), 1e-4);
    }

    [Fact]
    public async Task A_store_that_was_begun_on_the_first_objective_goes_on_with_that()
    {
        _box.Write("a.nl", Model.Replace("2 1 1 0 0", "2 1 2 0 0").Replace("r\n1 10", "O1 0\nv0\nr\n1 12"));
        await _box.RunAsync("a -AMPL evaluations=2000 store=a.db");
        ProcessResult resumed = await _box.RunAsync("solve a.nl --evaluations 3000 --store a.db --json");
        Assert.Contains("2,000 evaluations at its last checkpoint", resumed.Error);
        Assert.Null(resumed.Json["front"]);
        Assert.NotNull((await _box.RunAsync("solve a.nl --evaluations 3000 --json")).Json["front"]);
    }

    [Theory]
    [InlineData("1 10", "1 -1", "objno 0 200")]
    [InlineData("0 0 9\n0 0 9", "0 5 4\n0 0 9", "objno 0 200")]
    [InlineData("0 0 9\nk1", "0 1.2 1.8\nk1", "objno 0 200")]
    [InlineData("o2\nv0", "o2\no39\nn-1", "objno 0 500")]
    public async Task A_search_that_finds_nothing_says_so_in_its_result_code_and_exits_0(
        string clean,
        string changed,
        string last
    )
    {
        _box.Write("m.nl", Model.Replace(clean, changed));
        Assert.Equal(0, (await _box.RunAsync("m -AMPL evaluations=500")).Exit);
        Assert.Equal(last, File.ReadAllLines(_box.PathOf("m.sol"))[^1]);
    }

    [Theory]
    [InlineData("1 10", "no-refine=1", "objno 0 100")]
    [InlineData("3", "", "objno 0 300")]
    public async Task A_point_that_no_refiner_vouches_for_is_not_called_optimal(
        string range,
        string option,
        string last
    )
    {
        _box.Write("m.nl", Model.Replace("1 10", range).Replace("b\n0 0 9", "b\n2 0"));
        Assert.Equal(0, (await _box.RunAsync($"m -AMPL evaluations=50000 {option}")).Exit);
        Assert.Equal(last, File.ReadAllLines(_box.PathOf("m.sol"))[^1]);
    }

    [Theory]
    [InlineData("g3", "evalutions=5", "Did you mean \"evaluations\"?")]
    [InlineData("b3", "", "m.nl:1: binary .nl files are not supported")]
    public async Task Bad_input_exits_2_and_leaves_no_earlier_answer_to_be_mistaken_for_this_one(
        string start,
        string option,
        string cause
    )
    {
        _box.Write("m.nl", Model.Replace("g3", start));
        _box.Write("m.sol", "old");
        ProcessResult ended = await _box.RunAsync($"m.nl -AMPL {option}");
        Assert.Equal(2, ended.Exit);
        Assert.Contains(cause, ended.Error);
        Assert.False(File.Exists(_box.PathOf("m.sol")));
    }
}
