using System.Text.Json.Nodes;

namespace IABC.Distributed.Cli.Tests;

public sealed class CommandLineTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("solve g6", "unknown problem \"g6\". Did you mean \"g06\"?")]
    [InlineData("solve missing.toml", "missing.toml")]
    [InlineData("solve g06 --islands 0", "islands must be between 1 and 1,024, not 0")]
    [InlineData("solve g06 --evaluations 1,5", "evaluations needs a whole number")]
    [InlineData("solve g06 --algorithm iabd", "Did you mean \"iabc\"?")]
    [InlineData("solve g06 --evaluatons 5", "unknown option \"--evaluatons\". Did you mean \"--evaluations\"?")]
    [InlineData("campaign --run 5", "unknown option \"--run\". Did you mean \"--runs\"?")]
    [InlineData("solve g06 --threads 0", "threads 0 leaves nobody to do the work")]
    [InlineData("solve", "required argument missing")]
    [InlineData("slove g06", "unknown command \"slove\". Did you mean \"solve\"?")]
    [InlineData("campaign --runs 0", "runs must be at least 1")]
    [InlineData("campaign g20 --suite paper", "\"g20\" is not in the suite paper")]
    [InlineData("campaign g06 g06", "two problems are named \"g06\"")]
    [InlineData("campaign --listen 4053", "listen needs HOST:PORT")]
    [InlineData("campaign --listen 0.0.0.0:4053", "Add --tls DIR")]
    [InlineData("campaign --listen 127.0.0.1:0 --tls nowhere", "cannot read the certificates in nowhere")]
    [InlineData("worker", "a worker needs --join HOST:PORT")]
    [InlineData("solve g06 --plugin missing.dll", "there is no plug-in missing.dll")]
    [InlineData("evaluate g06 --x 1,2,3", "--x has 3 values, but \"g06\" has 2 variables")]
    public async Task Bad_input_exits_with_2_and_one_line_that_names_the_cause(string words, string cause)
    {
        ProcessResult ended = await _box.RunAsync(words);
        Assert.Contains(cause, Assert.Single(ended.Error.TrimEnd().Split('\n')));
        Assert.Equal((2, ""), (ended.Exit, ended.Output));
    }

    [Fact]
    public async Task The_version_is_dotted() =>
        Assert.Matches(@"^iabc \d+\.\d+\.\d+\s*$", (await _box.RunAsync("-v")).Output);

    [Theory]
    [InlineData("")]
    [InlineData("solve --help")]
    [InlineData("campaign --help")]
    [InlineData("worker -h")]
    public async Task Help_ends_with_examples(string words)
    {
        ProcessResult ended = await _box.RunAsync(words);
        Assert.Equal(0, ended.Exit);
        Assert.Matches(@"Examples:\s+iabc ", ended.Output);
    }

    [Fact]
    public async Task Problems_lists_the_built_in_ones_and_a_plug_ins()
    {
        Assert.Matches(@"g06\s+2\s+2\s+0\s+-6961.813876\s+paper, cec2006", (await _box.RunAsync("problems")).Output);
        JsonArray listed = (await _box.RunAsync("problems --json --plugin PLUGIN")).Json.AsArray();
        Assert.Equal(["g01", "gated"], new[] { listed[0], listed[49] }.Select(problem => (string)problem["name"]));
    }

    [Fact]
    public async Task Evaluate_answers_each_line_and_names_a_broken_bound()
    {
        RunningProcess evaluate = _box.Start("evaluate g24 --json");
        await evaluate.Input.WriteAsync("\uFEFF1.5, 1\r\n,\r\n# outside\r\n1.5 −0.5\r\n3,4");
        JsonNode[] points =
        [
            .. (await evaluate.EndAsync()).Output.TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)),
        ];
        Assert.Equal([true, false, false], points.Select(point => (bool)point["feasible"]));
        Assert.Equal([-2.5, -1, -7], points.Select(point => (double)point["objective"]));
        Assert.Equal(0.5, (double)points[1]["violation"]);
        Assert.Contains("x2 = -0.5 is below its lower bound 0", points[1].ToJsonString());
    }

    [Fact]
    public async Task Evaluate_does_not_take_a_spreadsheets_error_for_a_comment()
    {
        RunningProcess evaluate = _box.Start("evaluate g24");
        await evaluate.Input.WriteAsync("1,1\n#N/A,1\n");
        Assert.Contains("line 2: x1 needs a number", (await evaluate.EndAsync()).Error);
    }

    [Fact]
    public async Task Evaluate_refuses_a_value_off_its_grid() =>
        Assert.Contains(
            "shell = 0.8 is not on its steps",
            (await _box.RunAsync("evaluate pressure-vessel --x 0.8,0.4375,42,180")).Output
        );

    [Fact]
    public async Task A_German_locale_changes_nothing()
    {
        const string Solve = "solve g06 --evaluations 2000 --equality-tolerance 0.5 --json";
        Assert.Equal(
            (await _box.RunAsync(Solve)).Bits,
            (await _box.RunAsync(Solve, ("LC_ALL", "de_DE.UTF-8"), ("LANG", "de_DE.UTF-8"))).Bits
        );
    }
}
