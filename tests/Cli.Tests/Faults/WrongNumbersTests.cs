namespace IABC.Distributed.Cli.Tests;

/// <summary>No answer rests on a node whose program gives other numbers than the others'.</summary>
public sealed class WrongNumbersTests : IDisposable
{
    private const string Solve = "solve models/bowl.toml --evaluations 60 --json";
    private const string Low = """x=$(awk "BEGIN { print 0.98 * $x }")""";
    private const string LowIfTold = $"""[ -z "$LOW" ] || {Low}""";

    private readonly Sandbox _box = new();
    private readonly string _address = Sandbox.FreeAddress();

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [InlineData(Solve, LowIfTold)]
    [InlineData("campaign models/bowl.toml --runs 3 --evaluations 20 --json", LowIfTold)]
    [InlineData(Solve, $"""[ -z "$LOW" ] || case $x in 0.29*|0.3*) {Low};; esac""")]
    public async Task Of_three_workers_the_one_that_is_low_is_named_and_changes_no_bit(string job, string lines)
    {
        _ = new Simulator(_box, lines);
        RunningProcess coordinator = Coordinator($"{job} --min-workers 3");
        Worker("a", low: true);
        Worker("b");
        Worker("c");
        ProcessResult ended = await coordinator.EndAsync();
        if (lines == LowIfTold)
        {
            Assert.Equal(await Simulator.HealthyAsync(job), ended.Bits);
            Assert.Matches("worker a is set aside.* a = .* as on [bc] and [bc]", ended.Output);
            Assert.DoesNotContain(",a,0", (await _box.RunAsync("report job.db --per-evaluation")).Output);
        }
        else
        {
            // Wrong only near the optimum, it may pass at its joining. The answer is true all the same.
            (double x, double y) = ((double)ended.Json["x"][0], (double)ended.Json["x"][1]);
            Assert.Equal((x - 0.3) * (x - 0.3) + y * y, (double)ended.Json["objective"]);
        }

        Assert.DoesNotContain("--noisy", ended.Output);
    }

    [SkippableFact]
    public async Task Four_nodes_that_agree_cost_a_check_each()
    {
        var simulator = new Simulator(_box);
        RunningProcess coordinator = _box.Start($"{Solve} --listen {_address} --threads 1 --min-workers 3");
        Array.ForEach(["a", "b", "c"], name => Worker(name));
        ProcessResult ended = await coordinator.EndAsync();
        Assert.Equal((4, 64), ((int)ended.Json["checks"], simulator.Lines("begun").Length));
    }

    [SkippableFact]
    public async Task What_a_lone_node_has_finished_is_run_again_when_two_others_overrule_it()
    {
        _ = new Simulator(_box, LowIfTold);
        await _box.RunAsync($"{Solve.Replace("60", "30")} --store job.db --node-name old", ("LOW", "1"));
        RunningProcess coordinator = Coordinator($"{Solve} --min-workers 2");
        Worker("b");
        Worker("c");
        ProcessResult ended = await coordinator.EndAsync();
        Assert.Equal(await Simulator.HealthyAsync(Solve), ended.Bits);
        Assert.Contains("node old, which worked on this job before, is set aside", ended.Output);
    }

    [SkippableFact]
    public async Task A_job_that_is_resumed_on_a_machine_that_differs_stops()
    {
        _ = new Simulator(_box, LowIfTold);
        await _box.RunAsync($"{Solve.Replace("60", "30")} --store job.db --node-name first");
        ProcessResult stopped = await _box.RunAsync($"{Solve} --store job.db --node-name second", ("LOW", "1"));
        Assert.Equal(1, stopped.Exit);
        Assert.Matches("different numbers at one point: on second a = .* as on first.*no majority", stopped.Error);
        Assert.Equal(0, (await _box.RunAsync($"{Solve} --store job.db --node-name first")).Exit);
    }

    [SkippableTheory]
    [InlineData("""x=$(awk "BEGIN { print $x + $(od -An -N2 -tu2 /dev/urandom) / 65536 }")""", "add --noisy")]
    [InlineData("""[ -z "$LOW" ] || x=$(awk "BEGIN { printf \"%.17g\", $x * (1 + 1e-12) }")""", "last digits")]
    public async Task Nodes_that_differ_by_chance_or_by_rounding_go_on_with_a_note(string lines, string note)
    {
        _ = new Simulator(_box, lines);
        RunningProcess coordinator = _box.Start($"{Solve} --listen {_address} --threads 1 --min-workers 1");
        Worker("there", low: true);
        ProcessResult ended = await coordinator.EndAsync();
        Assert.Equal(0, ended.Exit);
        Assert.Contains(note, ended.Output);
        Assert.DoesNotContain("set aside", ended.Output);
    }

    private RunningProcess Coordinator(string job) =>
        _box.Start($"{job} --store job.db --listen {_address} --threads 0");

    private void Worker(string name, bool low = false) =>
        _box.Start(
            $"worker --join {_address} --threads 1 --allow-programs . --node-name {name}",
            ("LOW", low ? "1" : "")
        );
}
