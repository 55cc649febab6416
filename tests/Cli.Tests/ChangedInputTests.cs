using System.Globalization;

namespace IABC.Distributed.Cli.Tests;

/// <summary>An output counts only for the very input that gave it.</summary>
public sealed class ChangedInputTests : IDisposable
{
    private const string Solve = "solve bar.toml --evaluations 40 --json";

    // Like CalculiX, the program reads 20 characters of a number. The optimum is at an area of load / 2.5e8.
    private const string Model = """
        minimize = "1e5 * area"
        variables.area = [1e-6, 9e-5]
        define.load = 5000
        constraints.strength = "stress / 2.5e8 <= 1"
        [program]
        command = ["awk", "-f", "bar.awk", "bar.inp"]
        templates = ["bar.inp"]
        outputs = ["stress"]
        """;

    private readonly Sandbox _box = new();

    public ChangedInputTests()
    {
        _box.Write("bar.toml", Model);
        _box.Write("bar.inp", "{{area}} {{load}}\n");
        _box.Write("bar.awk", """{ printf "%.17g\n", $2 / substr($1, 1, 20); print >> ENVIRON["LOG"] }""");
    }

    private string[] Decks => File.ReadAllLines(_box.PathOf("log"));

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [InlineData("{{area}}", 1e-3)]
    [InlineData("{{area,8}}", 1e-3)]
    [InlineData("{{area:F7}}", 0.02)]
    public async Task The_answer_is_the_very_number_that_the_deck_held(string field, double loss)
    {
        _box.Write("bar.inp", field + " {{load}}\n");
        ProcessResult ended = await RunAsync($"{Solve} --store job.db");
        double area = AssertTrue(ended, load: 5000, loss);
        Assert.Contains(Decks, deck => double.Parse(deck.Trim().Split(' ')[0], CultureInfo.InvariantCulture) == area);
        Assert.Equal(1e5 * area, (double)ended.Json["objective"]);
        Assert.Contains($",{Words.Exact(area)},", (await RunAsync("report job.db --per-evaluation")).Output);
        Assert.Equal(Decks.Distinct(), Decks);
    }

    [SkippableTheory]
    [InlineData("bar.toml", "5000", "10000", "old.db", "would now be given other input")]
    [InlineData("bar.inp", "{{load}}", "{{2 * load}}", "old.db", "would now be given other input")]
    [InlineData("bar.awk", "$2 /", "2 * $2 /", "old.db", "At the best point of the earlier work the program gives")]
    [InlineData("bar.toml", "5000", "10000", "old.csv", "At the best point of the earlier work the program gives")]
    public async Task Earlier_outputs_of_another_input_are_not_used(
        string file,
        string before,
        string after,
        string source,
        string note
    )
    {
        await RunAsync($"{Solve} --store old.db");
        await RunAsync("report old.db --per-evaluation -o old.csv");
        _box.Write(file, File.ReadAllText(_box.PathOf(file)).Replace(before, after));
        string job = $"{Solve} --start-from {source} --store new.db";
        ProcessResult ended = await RunAsync(job);
        AssertTrue(ended, load: 10_000);
        Assert.Contains(note, ended.Output);
        Assert.Equal(ended.Bits, (await RunAsync(job)).Bits);
    }

    [SkippableFact]
    public async Task The_same_deck_under_another_limit_is_known_without_a_check()
    {
        await RunAsync($"{Solve} --store old.db");
        _box.Write("bar.toml", Model.Replace("<= 1", "<= 0.5"));
        ProcessResult ended = await RunAsync($"{Solve} --start-from old.db");
        AssertTrue(ended, load: 10_000);
        Assert.Equal(0, (int)ended.Json["checks"]);
        Assert.Equal(Decks.Distinct(), Decks);
    }

    [SkippableFact]
    public async Task A_tables_rounded_outputs_cannot_make_its_best_point_feasible()
    {
        _box.Write("old.csv", "area,stress\n1.99999e-5,2.5e8\n1.999995e-5,2.5e8\n3e-5,1.6667e8");
        ProcessResult ended = await RunAsync($"{Solve} --start-from old.csv");
        AssertTrue(ended, load: 5000);
        Assert.Equal(1, (int)ended.Json["checks"]);
        Assert.DoesNotContain("are not used", ended.Output);
    }

    [SkippableFact]
    public async Task A_source_that_has_grown_or_gone_is_named_as_the_cause()
    {
        await RunAsync($"{Solve.Replace("40", "8")} --store old.db");
        string job = $"{Solve} --store new.db";
        ProcessResult first = await RunAsync($"{job} --start-from old.db");
        await RunAsync($"{Solve.Replace("40", "12")} --store old.db");
        Assert.Matches(
            @"old.db has grown from \d points to \d+ since.*Leave out --start-from",
            (await RunAsync($"{job} --start-from old.db")).Error
        );
        File.Delete(_box.PathOf("old.db"));
        Assert.Matches("old.db, from which.*is gone.*Leave out", (await RunAsync($"{job} --start-from old.db")).Error);
        Assert.Equal(first.Bits, (await RunAsync(job)).Bits);
    }

    private static double AssertTrue(ProcessResult ended, double load, double loss = 1e-3)
    {
        double area = (double)ended.Json["x"][0];
        Assert.Equal(0, ended.Exit);
        Assert.InRange(load / area / 2.5e8, 1 - loss, 1 + 1e-15);
        return area;
    }

    private Task<ProcessResult> RunAsync(string words)
    {
        Skip.If(Sandbox.Find("awk") is null, "The program needs awk.");
        return _box.RunAsync(words, ("LOG", _box.PathOf("log")));
    }
}
