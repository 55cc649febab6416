namespace IABC.Distributed.Cli.Tests;

/// <summary>Jobs with an external program, which notes every evaluation that it finishes.</summary>
public sealed class JournalTests : IDisposable
{
    private const string Solve = "solve models/bowl.toml --evaluations 90 --json";

    // While the file "closed" exists, it hangs instead of making a 51st evaluation, and gives up when its folder is
    // gone.
    private const string Program = """
        if [ -e broken ]; then echo "no licence" >&2; exit 3; fi
        if [ -e closed ] && [ "$(wc -l < paid)" -ge 50 ]; then
          touch waiting
          while [ -e closed ]; do sleep 0.05; done
          exit 1
        fi
        [ -n "$IABC_CHECK" ] || cat "$1" >> paid; cat "$1"
        """;

    private readonly Sandbox _box = new();

    public JournalTests()
    {
        _box.Write("models/bowl.toml", Simulator.Model);
        _box.Write("models/echo.sh", Program);
        _box.Write("models/paid", "");
    }

    private int Paid => File.ReadAllLines(_box.PathOf("models/paid")).Length;

    public void Dispose() => _box.Dispose();

    [SkippableTheory]
    [InlineData("KILL")]
    [InlineData("TERM")]
    public async Task After_a_signal_the_same_command_pays_for_no_evaluation_twice(string signal)
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        _box.Write("models/closed", "");
        RunningProcess first = _box.Start($"{Solve} --store job.db --threads 1");
        await GatedJob.UntilAsync(() => File.Exists(_box.PathOf("models/waiting")));
        first.Signal(signal);
        await first.EndAsync();
        File.Delete(_box.PathOf("models/closed"));
        ProcessResult resumed = await _box.RunAsync($"{Solve} --store job.db --threads 3");
        Assert.Equal(90, Paid);
        Assert.Equal((await _box.RunAsync(Solve)).Bits, resumed.Bits);
    }

    // Each fixture is this job as its format's release left it, interrupted after 50 evaluations.
    [SkippableTheory]
    [InlineData("format-1-program.db", true)]
    [InlineData("format-2-program.db", false)]
    [InlineData("format-3-program.db", false)]
    public async Task A_released_store_resumes_and_pays_for_no_evaluation_twice(string fixture, bool isEarlier)
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        File.Copy(Path.Combine(Sandbox.Repository, "tests/Coordinator.Tests/Fixtures", fixture), _box.PathOf("job.db"));
        ProcessResult resumed = await _box.RunAsync($"{Solve} --store job.db");
        Assert.Equal((90, 40), ((int)resumed.Json["evaluations"], Paid));
        Assert.Equal(isEarlier, resumed.Json["notes"].ToJsonString().Contains("earlier iabc"));
        Assert.Matches(@"The slots were [\d.]+ ?% busy", (await _box.RunAsync("report job.db")).Output);
    }

    // The release searched so many variables in another way. Its journal is ahead of its checkpoint.
    [SkippableFact]
    public async Task A_released_store_goes_on_under_a_changed_search_with_its_count_and_its_best_point()
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        string fixtures = Path.Combine(Sandbox.Repository, "tests/Coordinator.Tests/Fixtures");
        File.Copy(Path.Combine(fixtures, "format-1-program-12.db"), _box.PathOf("job.db"));
        File.Copy(Path.Combine(fixtures, "format-1-program-12.toml"), _box.PathOf("models/bowl.toml"), overwrite: true);
        async Task<string[][]> JournalAsync() =>
            [
                .. (await _box.RunAsync("report job.db --per-evaluation"))
                    .Output.TrimEnd()
                    .Split('\n')[1..]
                    .Select(row => row.Split(',')),
            ];
        string[][] before = await JournalAsync();
        ProcessResult resumed = await _box.RunAsync($"{Solve} --store job.db");
        Assert.Equal((50, 90, 40), (before.Length, (int)resumed.Json["evaluations"], Paid));
        Assert.Contains("went on under today", resumed.Json["notes"].ToJsonString());
        Assert.Equal(90, (await JournalAsync()).DistinctBy(row => string.Join(' ', row[5..17])).Count());
    }

    // Its budget was raised from 30, and it was killed after 50 evaluations. Its islands began in another way.
    [SkippableFact]
    public async Task An_extended_run_of_format_2_goes_on_under_todays_search_and_pays_for_nothing_again()
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        string fixture = Path.Combine(Sandbox.Repository, "tests/Coordinator.Tests/Fixtures/format-2-extended.db");
        File.Copy(fixture, _box.PathOf("job.db"));
        _box.Write("models/bowl.toml", Simulator.Model.Replace("[-1, 1]", "{ min = -99, max = 99, integer = true }"));
        ProcessResult resumed = await _box.RunAsync($"{Solve} --parallel 16 --store job.db");
        Assert.Equal((90, 40), ((int)resumed.Json["evaluations"], Paid));
        Assert.Contains("went on under today", resumed.Json["notes"].ToJsonString());
    }

    [SkippableFact]
    public async Task One_island_has_its_evaluations_made_on_several_workers_at_once()
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");

        // No evaluation ends before both workers have begun one.
        _box.Write(
            "models/echo.sh",
            """
            touch "$WORKER"
            while [ -e paid ] && ! { [ -e one ] && [ -e two ]; }; do sleep 0.05; done
            [ -n "$IABC_CHECK" ] || cat "$1" >> paid; cat "$1"
            """
        );
        string address = Sandbox.FreeAddress();
        RunningProcess coordinator = _box.Start($"{Solve} --islands 1 --listen {address} --threads 0");
        foreach (string name in (string[])["one", "two"])
        {
            _box.Start($"worker --join {address} --allow-programs models --threads 2", ("WORKER", name));
        }

        ProcessResult spread = await coordinator.EndAsync();
        Assert.Equal(90, Paid);
        Assert.Equal((await _box.RunAsync($"{Solve} --islands 1", ("WORKER", "one"))).Bits, spread.Bits);
    }

    [SkippableFact]
    public async Task A_sentinel_fails_its_evaluation_and_is_noted()
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        _box.Write("models/echo.sh", """awk '{ print ($1 < 0 ? "1e20 1e20" : $0) }' "$1" """);
        ProcessResult result = await _box.RunAsync(Solve);
        Assert.InRange((int)result.Json["failed_evaluations"], 1, 89);
        Assert.InRange((double)result.Json["objective"], 0, 1e-6);
        Assert.Contains("1e20", result.Json["notes"].ToJsonString());
    }

    [SkippableFact]
    public async Task A_worker_runs_only_the_programs_that_it_allows_and_its_loss_costs_no_evaluation()
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        string address = Sandbox.FreeAddress();
        _box.Write("others/bowl.toml", Simulator.Model.Replace("0.3", "0.4"));
        _box.Write("models/closed", "");
        RunningProcess coordinator = _box.Start($"{Solve} --listen {address} --threads 0");
        foreach (string options in (string[])["--node-name wary", "--node-name other --allow-programs others"])
        {
            _box.Start($"worker --join {address} {options}");
            Assert.Contains(
                "--allow-programs",
                await coordinator.SaysAsync($"worker {options.Split(' ')[1]} gets no such work")
            );
        }

        Assert.Equal(0, Paid);
        RunningProcess doomed = _box.Start(
            $"worker --join {address} --allow-programs models --threads 1 --node-name w"
        );
        await GatedJob.UntilAsync(() => File.Exists(_box.PathOf("models/waiting")));
        doomed.Kill();
        File.Delete(_box.PathOf("models/closed"));
        _box.Start($"worker --join {address} --allow-programs models --node-name w");
        ProcessResult spread = await coordinator.EndAsync();
        Assert.Equal(90, Paid);
        Assert.Equal((await _box.RunAsync(Solve)).Bits, spread.Bits);
    }

    [SkippableFact]
    public async Task A_program_that_never_answers_stops_the_job_and_leaves_no_trace_once_mended()
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs sh.");
        _box.Write("models/broken", "");
        ProcessResult stopped = await _box.RunAsync($"{Solve} --store job.db");
        Assert.Equal(1, stopped.Exit);
        Assert.Matches("(?s)the first 20 evaluations of \"bowl\" all failed.*echo.sh.*no licence", stopped.Error);
        File.Delete(_box.PathOf("models/broken"));
        Assert.Equal(0, (int)(await _box.RunAsync($"{Solve} --store job.db")).Json["failed_evaluations"]);
    }
}
