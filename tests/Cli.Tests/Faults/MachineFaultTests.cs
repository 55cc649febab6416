using System.Text.RegularExpressions;

namespace IABC.Distributed.Cli.Tests;

/// <summary>A failure of iabc, of the machine or of a licence is never the point's, and loses nothing.</summary>
public sealed class MachineFaultTests : IDisposable
{
    private const string Solve = "solve models/bowl.toml --evaluations 60 --json";
    private const string Busy = "{ echo \"licence busy since $(date)\" >&2; exit 3; }";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    // With one thread, $b counts the program's starts.
    [SkippableTheory]
    [InlineData("[ $((b % 5)) = 2 ]")]
    [InlineData("[ $b = 9 ] || [ $b = 20 ] || [ $b = 21 ]")]
    public async Task An_error_that_goes_away_is_retried_and_noted_and_changes_no_bit(string when)
    {
        _ = new Simulator(_box, $"b=$(wc -l < begun)\nif {when}; then {Busy}; fi");
        ProcessResult ended = await _box.RunAsync($"{Solve} --threads 1 --store job.db");
        Assert.Equal(await Simulator.HealthyAsync(Solve), ended.Bits);
        Assert.Single(Regex.Matches(ended.Output, @"\d+ runs? of \S+ met a transient error.*?licence busy"));
        Assert.DoesNotContain("licence", (await _box.RunAsync("report job.db --per-evaluation")).Output);
    }

    [SkippableTheory]
    [InlineData("rm \"$1\"", "")]
    [InlineData("", """echo "$x $y" > "$IABC_SCRATCH/work" || exit 1""")]
    public async Task A_scratch_disk_that_is_full_for_a_while_fails_no_point(string first, string work)
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "It takes root to mount a disk.");

        // The 21st evaluation fills the disk, which stays full until iabc says that it waits. Either the next point
        // file has no room, or what the program writes.
        _ = new Simulator(
            _box,
            $"""
            if [ $n = 20 ] && mkdir filled 2>/dev/null; then
              {first}
              head -c 2000000 /dev/zero > "$TMPDIR/ballast" 2>/dev/null
            fi
            {work}
            """
        );
        Directory.CreateDirectory(_box.PathOf("disk"));
        const string Script = """mount -t tmpfs -o size=1m none "$TMPDIR" && exec "$@" """;
        RunningProcess job = _box.Launch(
            ["unshare", "-m", "sh", "-c", Script, "sh", Sandbox.Iabc, .. Sandbox.Split($"{Solve} --threads 1")],
            ("TMPDIR", _box.PathOf("disk"))
        );
        await job.SaysAsync("waiting up to 10 minutes");
        File.Delete($"/proc/{job.Id}/root{_box.PathOf("disk/ballast")}");
        Assert.Equal(await Simulator.HealthyAsync(Solve), (await job.EndAsync()).Bits);
    }

    [SkippableFact]
    public async Task A_program_that_cannot_be_started_is_no_points_failure_however_small_the_budget()
    {
        _ = new Simulator(_box, model: Simulator.Model.Replace("\"sh\"", "\"no-such-shell\""));
        ProcessResult stopped = await _box.RunAsync("solve models/bowl.toml --evaluations 4 --store job.db");
        Assert.Equal(1, stopped.Exit);
        Assert.Contains("is not in the model's folder or on the PATH", stopped.Error);
        Assert.Single((await _box.RunAsync("report job.db --per-evaluation")).Output.TrimEnd().Split('\n'));
    }

    [SkippableFact]
    public async Task Evaluations_that_end_while_iabc_is_paused_beyond_their_timeout_count()
    {
        // The ninth evaluation ends during the pause, when its time-out has passed.
        var simulator = new Simulator(
            _box,
            "if [ $n = 8 ]; then echo >> waiting; while [ -e closed ]; do sleep 0.05; done; sleep 3.2; "
                + "echo >> waiting; fi",
            Simulator.Model + "\ntimeout = '3s'"
        );
        simulator.Set("closed");
        RunningProcess job = _box.Start($"{Solve} --threads 1");
        await simulator.WaitingAsync();
        job.Signal("STOP");
        simulator.Clear("closed");
        await simulator.WaitingAsync(2);
        job.Signal("CONT");
        ProcessResult ended = await job.EndAsync();
        Assert.Equal(60, simulator.Lines("begun").Length);
        Assert.Equal(await Simulator.HealthyAsync(Solve), ended.Bits);
    }

    [SkippableFact]
    public async Task Under_a_low_limit_on_open_files_fewer_run_at_once_and_none_is_lost()
    {
        var simulator = new Simulator(_box, "until [ $(wc -l < begun) -ge 16 ]; do sleep 0.05; done");
        string job = "solve models/bowl.toml --evaluations 160 --parallel 160 --json";
        ProcessResult ended = await _box.Launch(
                ["sh", "-c", "ulimit -n 512; exec \"$@\"", "sh", Sandbox.Iabc, .. Sandbox.Split(job)]
            )
            .EndAsync();
        Assert.Equal((0, 0), ((int)ended.Json["failed_evaluations"], (int)ended.Json["checks"]));
        Assert.Equal(simulator.Lines("begun").Distinct().Order(), simulator.Paid.Order());
        Assert.Contains("512 open files, so it runs 38 programs at once", ended.Output);
    }

    [SkippableFact]
    public async Task A_store_in_a_folder_that_is_copied_is_left_out_and_keeps_every_evaluation()
    {
        string models = _box.PathOf("models");
        var simulator = new Simulator(
            _box,
            $"ls >> '{models}/../seen'; cd '{models}'; n=$(wc -l < paid)\n{Simulator.WaitInThirdRound}",
            Simulator.Model + "\ncopy = ['.']"
        );
        simulator.Set("closed");
        simulator.Set("job.db");
        string job = $"{Solve} --store models/job.db --threads 1";
        RunningProcess first = _box.Start(job);
        await simulator.WaitingAsync();

        // With the job's locks dropped, this would take the log of commits for a stale one.
        await _box.RunAsync("report models/job.db");
        first.Kill();
        await GatedJob.EndedAsync(simulator.Lines("waiting"));
        simulator.Clear("closed");
        Assert.Equal(0, (await _box.RunAsync(job)).Exit);
        Assert.Equal(60, simulator.Paid.Length);
        Assert.DoesNotContain("job.db", File.ReadAllText(_box.PathOf("seen")));
    }
}
