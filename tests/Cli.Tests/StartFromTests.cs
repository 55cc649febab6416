namespace IABC.Distributed.Cli.Tests;

/// <summary>The export of every evaluation, and a new job that begins from an old one's.</summary>
public sealed class StartFromTests : IDisposable
{
    private const string Solve = "solve models/bowl.toml --evaluations 60 --json";
    private const string Model = Simulator.Model + "\n[constraints]\nlimit = 'a <= 0.25'";
    private const string Failing =
        "case $x,$y in *,-0.[89]*) echo '=cmd(), \"bad\"' >&2; exit 1;; -*|0.[89]*) echo nan -inf; exit;; esac";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_tighter_constraint_and_a_wider_bound_pay_for_no_point_again_from_a_store_or_its_export()
    {
        var simulator = new Simulator(_box, Failing, Model);
        await _box.RunAsync($"{Solve} --store old.db --node-name =alpha");
        await _box.RunAsync("report old.db --format csv --per-evaluation -o old.csv");
        string[] table = File.ReadAllLines(_box.PathOf("old.csv"));
        Assert.Equal(
            "problem,algorithm,run,island,evaluation,x,y,a,b,objective,constraint.limit,"
                + "feasible,violation,failed,cause,node,seconds",
            table[0]
        );
        Assert.Equal(61, table.Length);
        Assert.Contains(table, row =>
            row.StartsWith("bowl,iabc-plus,1,1,", StringComparison.Ordinal) && row.Contains(",true,0,false,,'=alpha,")
        );
        Assert.Contains(table, row => row.Contains(",NaN,'-Infinity,,,false,,true,\"no value\","));
        Assert.Contains(table, row => row.Contains(",,,,,false,,true,\"the program exited with code 1."));

        string[] before = simulator.Paid;
        _box.Write("models/bowl.toml", Model.Replace("0.25", "0.1").Replace("y = [-1, 1]", "y = [-1, 2]"));
        ProcessResult fromStore = await _box.RunAsync($"{Solve} --store new.db --start-from old.db");
        Assert.Contains("60 known points, and 0 to try", fromStore.Error);
        Assert.Equal(0.1, (double)fromStore.Json["x"][0], 1e-6);
        Assert.DoesNotContain(simulator.Paid[before.Length..], before.Contains);
        Assert.Equal(fromStore.Bits, (await _box.RunAsync($"{Solve} --start-from old.csv")).Bits);

        // The store has all that it needs, and passes it on.
        File.Delete(_box.PathOf("old.db"));
        Assert.Equal(fromStore.Bits, (await _box.RunAsync($"{Solve} --store new.db")).Bits);
        Assert.Contains(
            "120 known points",
            (await _box.RunAsync($"{Solve} --start-from new.db --evaluations 1".Replace("--evaluations 60 ", ""))).Error
        );
    }

    [SkippableFact]
    public async Task Earlier_work_that_meets_the_target_ends_the_job_at_no_cost()
    {
        var simulator = new Simulator(_box);
        _box.Write("old.csv", "x,y,a,b\n0.3,0,0.3,0");
        ProcessResult ended = await _box.RunAsync($"{Solve} --start-from old.csv --target 0.001 --store job.db");
        Assert.Equal(
            ("target", 0, "[0.3,0]", 0),
            (
                (string)ended.Json["stopped"],
                (int)ended.Json["evaluations"],
                ended.Json["x"].ToJsonString(),
                simulator.Paid.Length
            )
        );
        Assert.DoesNotMatch("NaN|Infinity", (await _box.RunAsync("report job.db --format html")).Output);
    }

    [SkippableFact]
    public async Task A_store_of_format_1_serves_its_own_model_and_says_when_it_cannot_serve_another()
    {
        _ = new Simulator(_box);
        File.Copy(
            Path.Combine(Sandbox.Repository, "tests/Coordinator.Tests/Fixtures/format-1-program.db"),
            _box.PathOf("old.db")
        );
        Assert.Equal(51, (await _box.RunAsync("report old.db --per-evaluation")).Output.TrimEnd().Split('\n').Length);
        Assert.Matches(
            @"gives ""bowl"" \d\d known points",
            (await _box.RunAsync($"{Solve} --start-from old.db")).Error
        );
        _box.Write("models/bowl.toml", Model);
        Assert.Contains(
            "50 evaluations without all the outputs",
            (await _box.RunAsync($"{Solve} --start-from old.db")).Output
        );
    }

    [Fact]
    public async Task A_job_of_formulas_has_no_evaluations_to_export_but_its_answer_is_tried_first()
    {
        ProcessResult first = await _box.RunAsync("solve g06 --evaluations 20000 --store old.db --json");
        ProcessResult refused = await _box.RunAsync("report old.db --per-evaluation");
        Assert.Equal(2, refused.Exit);
        Assert.Contains("has no journal", refused.Error);
        ProcessResult second = await _box.RunAsync("solve g06 --evaluations 1 --start-from old.db --json");
        Assert.Equal(first.Json["x"].ToJsonString(), second.Json["x"].ToJsonString());
    }
}
