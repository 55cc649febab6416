namespace IABC.Distributed.Cli.Tests;

/// <summary>What a model states besides its program, through the command.</summary>
public sealed class KnownConstraintTests : IDisposable
{
    // The program logs each point, and has no value unless its shares sum to one.
    private const string Recipe = """
        minimize = "sum((y[k] - k/10)^2 for k in 1..3)"
        variables.share = { size = 3, min = 0, max = 1, start = 0.9 }
        constraints.whole = "sum(share) == 1"
        [program]
        outputs = 3
        command = ["awk", "-v", "OFMT=%.17g", '''{
          print >> "runs.log"
          if (($1 + $2 + $3 - 1)^2 > 1e-24) exit 1
          print $1^2, $2^2, $3^2
        }''']
        """;

    private readonly Sandbox _box = new();

    public KnownConstraintTests() => Skip.If(Sandbox.Find("awk") is null, "The programs need awk.");

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task The_answer_says_what_was_known_and_a_larger_budget_goes_on_from_it()
    {
        _box.Write("m.toml", Recipe);
        ProcessResult first = await _box.RunAsync("solve m.toml --evaluations 20 --store m.db");
        Assert.Equal(0, first.Exit);
        string text = string.Join(
            ' ',
            first.Output.Split((char[])[' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
        );
        Assert.Matches(@"kept at every point: whole\. That saved the runs of [1-9]\d* proposed point", text);
        Assert.Contains("modelled 3 outputs", text);
        Assert.Contains("The start point breaks \"whole\"", text);

        ProcessResult second = await _box.RunAsync("solve m.toml --evaluations 40 --store m.db --json");
        Assert.Equal((40, 0), ((int)second.Json["evaluations"], (int)second.Json["failed_evaluations"]));
        Assert.Equal("""["whole"]""", second.Json["known"]["constraints"].ToJsonString());
        Assert.Equal(3, (int)second.Json["known"]["modelled_outputs"]);
        string[] runs = File.ReadAllLines(_box.PathOf("runs.log"));
        Assert.Equal(runs.Length, runs.Distinct().Count());
    }

    [SkippableFact]
    public async Task Several_islands_give_the_same_bits_on_any_threads()
    {
        _box.Write("m.toml", Recipe);
        const string Solve = "solve m.toml --evaluations 80 --parallel 8 --islands 2 --json --threads";
        Assert.Equal(
            (await _box.RunAsync($"{Solve} 1")).Json["x"].ToJsonString(),
            (await _box.RunAsync($"{Solve} 8")).Json["x"].ToJsonString()
        );
    }

    [SkippableFact]
    public async Task Constraints_that_cannot_hold_are_named_and_the_program_never_runs()
    {
        _box.Write("m.toml", Recipe.Replace("== 1\"", "== 4\""));
        foreach (string command in (string[])["solve m.toml --store m.db", "solve m.toml --store m.db --json"])
        {
            ProcessResult ended = await _box.RunAsync(command);
            Assert.Equal(3, ended.Exit);
            Assert.Contains("whole", ended.Output);
        }

        Assert.Equal(0, (await _box.RunAsync("report m.db --output m.html")).Exit);
        Assert.False(File.Exists(_box.PathOf("runs.log")));

        await _box.RunAsync("evaluate m.toml --x 0.5,0.25,0.25");
        Assert.Equal(["0.5 0.25 0.25"], File.ReadAllLines(_box.PathOf("runs.log")));
    }

    [SkippableFact]
    public async Task Points_to_start_from_are_moved_with_a_note()
    {
        _box.Write("m.toml", Recipe.Replace(", start = 0.9", ""));
        _box.Write("points.csv", "share[1],share[2],share[3]\n0.5,0.25,0.25\n0.5,0.5,0.3\n");
        ProcessResult ended = await _box.RunAsync("solve m.toml --evaluations 10 --start-from points.csv --json");
        Assert.Equal(0, (int)ended.Json["failed_evaluations"]);
        Assert.Contains("Moved 1 point of start-from", ended.Json["notes"].ToJsonString());
    }

    [SkippableFact]
    public async Task Earlier_outputs_at_a_point_that_breaks_one_are_not_checked_by_a_run()
    {
        _box.Write("m.toml", Recipe);
        _box.Write("runs.csv", "share[1],share[2],share[3],y[1],y[2],y[3]\n0.5,0.5,0.5,0.25,0.25,0.25\n");
        Assert.Equal(0, (await _box.RunAsync("solve m.toml --evaluations 10 --start-from runs.csv")).Exit);
        Assert.DoesNotContain("0.5 0.5 0.5", File.ReadAllLines(_box.PathOf("runs.log")));
    }

    [SkippableFact]
    public async Task They_hold_for_the_digits_that_a_deck_has()
    {
        _box.Write("deck", "{{a:F3}} {{b:F3}} {{c:F3}} {{d:F2}}\n");
        _box.Write(
            "m.toml",
            """
            minimize = "y[1]"
            variables = { a = [0, 1], b = [0, 1], c = [0, 1], d = [0, 1] }
            constraints = { whole = "a + b + c == 1", room = "d^2 + a <= 0.777" }
            [program]
            outputs = 1
            templates = ["deck"]
            command = ["awk", '''{
              if (($1 + $2 + $3 - 1)^2 > 1e-20 || $4^2 + $1 > 0.777) exit 1
              print $2^2 + $3^2 - $4
            }''', "deck"]
            """
        );
        ProcessResult ended = await _box.RunAsync("solve m.toml --evaluations 60 --json");
        Assert.Equal((0, 0), (ended.Exit, (int)ended.Json["failed_evaluations"]));
    }
}
