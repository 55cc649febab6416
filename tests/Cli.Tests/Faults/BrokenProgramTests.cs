namespace IABC.Distributed.Cli.Tests;

/// <summary>On one machine, a failure is the point's or the program's.</summary>
public sealed class BrokenProgramTests : IDisposable
{
    private const string Solve = "solve models/bowl.toml --evaluations 90 --threads 2 --json";
    private const string BadRegion = "case $x in -*) exit 1;; esac\n";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [InlineData("", 1, "echo 'no licence' >&2; exit 3")]
    [InlineData(BadRegion, 30, "exit 1")]
    [InlineData("", 30, "echo nan nan; exit")]
    public async Task A_program_that_goes_down_stops_the_job_which_then_ends_in_a_healthy_runs_bits(
        string region,
        int after,
        string down
    )
    {
        var simulator = new Simulator(_box, $"{region}if [ -e down ] && [ $n -ge {after} ]; then {down}; fi");
        simulator.Set("down");
        ProcessResult stopped = await _box.RunAsync($"{Solve} --store job.db");
        Assert.Equal(1, stopped.Exit);
        Assert.Contains("now fails even at points that it has answered before", stopped.Error);
        simulator.Clear("down");
        ProcessResult resumed = await _box.RunAsync($"{Solve} --store job.db");
        Assert.Equal(await Simulator.HealthyAsync(Solve, region), resumed.Bits);
        Assert.Equal(simulator.Paid.Distinct(), simulator.Paid);
    }

    [SkippableFact]
    public async Task A_bad_region_is_the_points_fault_and_its_checks_are_counted_apart()
    {
        var simulator = new Simulator(_box, BadRegion);
        ProcessResult ended = await _box.RunAsync($"{Solve} --store job.db");
        (int failed, int checks) = ((int)ended.Json["failed_evaluations"], (int)ended.Json["checks"]);
        Assert.Equal((0, 90, 90 - failed), (ended.Exit, (int)ended.Json["evaluations"], simulator.Paid.Length));
        Assert.InRange(checks, 1, failed + 8);
        Assert.Equal(90 + checks, simulator.Lines("begun").Length);
        Assert.Contains($"Beside the budget, {checks} evaluation", (await _box.RunAsync("report job.db")).Output);
    }

    [SkippableTheory]
    [InlineData("[ $n -ge 0 ]")]
    [InlineData("[ $n -ge 20 ]")]
    public async Task One_evaluation_that_crashes_by_chance_changes_no_bit(string when)
    {
        _ = new Simulator(_box, $"if {when} && mkdir crashed 2>/dev/null; then kill -KILL $$; fi");
        Assert.Equal(await Simulator.HealthyAsync(Solve), (await _box.RunAsync(Solve)).Bits);
    }

    [SkippableFact]
    public async Task A_program_that_works_only_after_its_first_rounds_changes_no_bit()
    {
        _ = new Simulator(_box, "if [ $(wc -l < begun) -le 9 ]; then exit 1; fi");
        Assert.Equal(await Simulator.HealthyAsync(Solve), (await _box.RunAsync(Solve)).Bits);
    }

    [SkippableTheory]
    [InlineData("")]
    [InlineData("trap 'exit 1' TERM")]
    public async Task An_evaluation_that_a_signal_to_all_processes_cuts_short_is_not_counted(string trap)
    {
        var simulator = new Simulator(_box, $"{trap}\n{Simulator.WaitInThirdRound}");
        simulator.Set("closed");
        RunningProcess first = _box.Start($"{Solve} --store job.db");
        await simulator.WaitingAsync(2);
        await _box.Launch(["sh", "-c", $"kill -s TERM {string.Join(' ', simulator.Lines("waiting"))}"]).EndAsync();
        await simulator.WaitingAsync(3);
        first.Signal("TERM");
        Assert.Equal(130, (await first.EndAsync()).Exit);
        simulator.Clear("closed");
        Assert.Equal(await Simulator.HealthyAsync(Solve), (await _box.RunAsync($"{Solve} --store job.db")).Bits);
    }

    [SkippableFact]
    public async Task Programs_and_their_daemons_end_when_iabc_is_killed()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Daemons are found on Linux only.");
        var simulator = new Simulator(
            _box,
            "echo $IABC_SCRATCH >> scratch; setsid sleep 600 & echo $$ $! >> waiting; wait"
        );
        RunningProcess job = _box.Start(Solve);
        await simulator.WaitingAsync(2);
        job.Kill();
        await GatedJob.UntilAsync(() => !simulator.Lines("scratch").Any(Directory.Exists));
        string[] ids = [.. simulator.Lines("waiting").SelectMany(line => line.Split(' '))];
        Assert.Equal(4, ids.Length);

        // A process that has ended has no program, even before it is reaped.
        await GatedJob.UntilAsync(() => ids.All(id => new FileInfo($"/proc/{id}/exe").LinkTarget is null));
    }
}
