namespace IABC.Distributed.Cli.Tests;

/// <summary>A worker that is wrong is named and set aside, and changes no bit.</summary>
public sealed class BadWorkerTests : IDisposable
{
    private readonly Sandbox _box = new();
    private readonly string _address = Sandbox.FreeAddress();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("campaign licensed --runs 30 --evaluations 2000")]
    [InlineData("solve licensed --evaluations 20000")]
    [InlineData("solve licensed --evaluations 200 --parallel 4")]
    public async Task A_plug_in_that_throws_on_one_worker_fails_no_run(string work)
    {
        string job = $"{work} --plugin PLUGIN --json";
        Worker("bad", ("NO_LICENCE", "1"));
        Worker("good");
        ProcessResult ended = await Coordinator($"{job} --min-workers 2").EndsAsLocalAsync(job);
        Assert.Matches("worker bad is set aside.*no licence", ended.Error);
        Assert.Matches("worker bad is set aside.*no licence", ended.Output);
        Assert.DoesNotContain("good is set aside", ended.Error);
    }

    [SkippableTheory]
    [InlineData("solve models/bowl.toml --evaluations 90", "echo 'no licence' >&2; exit 3")]
    [InlineData("solve models/bowl.toml --evaluations 90", "echo 1e20 1e20; exit")]
    [InlineData("campaign models/bowl.toml --runs 3 --evaluations 30", "exit 3")]
    public async Task A_worker_with_a_broken_program_changes_no_bit(string work, string failure)
    {
        string job = $"{work} --json";
        var simulator = new Simulator(_box, $"if [ -n \"$BROKEN\" ]; then {failure}; fi\n{Simulator.WaitInThirdRound}");
        simulator.Set("closed");
        RunningProcess coordinator = Coordinator($"{job} --store job.db");
        Worker("good");
        await simulator.WaitingAsync();
        Worker("bad", ("BROKEN", "1"));
        await coordinator.SaysAsync("the program is down on worker bad");
        simulator.Clear("closed");
        ProcessResult ended = await coordinator.EndAsync();
        Assert.Equal(await Simulator.HealthyAsync(job), ended.Bits);
        Assert.Contains("worker bad is set aside", (await _box.RunAsync("report job.db")).Output);
        Assert.DoesNotContain(",bad,", (await _box.RunAsync("report job.db --per-evaluation")).Output);
    }

    [SkippableTheory]
    [InlineData("solve models/bowl.toml --evaluations 90")]
    [InlineData("campaign models/bowl.toml --runs 3 --evaluations 30")]
    public async Task A_broken_worker_that_is_alone_at_first_waits_for_a_better_one(string work)
    {
        string job = $"{work} --json";
        _ = new Simulator(_box, "if [ -n \"$BROKEN\" ]; then echo 'no licence' >&2; exit 3; fi");
        RunningProcess coordinator = Coordinator(job);
        Worker("bad", ("BROKEN", "1"));
        await coordinator.SaysAsync("the program is down on worker bad");
        Worker("good");
        ProcessResult ended = await coordinator.EndAsync();
        Assert.Equal(await Simulator.HealthyAsync(job), ended.Bits);
        Assert.Matches("worker bad is set aside.*no licence", ended.Output);
    }

    [SkippableFact]
    public async Task A_worker_that_has_no_value_anywhere_finishes_no_run_while_a_good_one_is_on_its_first_point()
    {
        const string Job = "campaign models/bowl.toml --runs 3 --evaluations 12 --json";
        _ = new Simulator(
            _box,
            """
            if [ -n "$BROKEN" ]; then echo >> broken; echo nan nan; exit; fi
            until [ "$(wc -l < broken)" -ge 6 ]; do sleep 0.05; done 2>/dev/null
            """
        );
        Worker("bad", ("BROKEN", "1"));
        Worker("good");
        Assert.Equal(await Simulator.HealthyAsync(Job), (await Coordinator($"{Job} --min-workers 2").EndAsync()).Bits);
    }

    [Fact]
    public async Task A_run_that_kills_its_worker_fails_after_three_deaths_and_the_rest_finish()
    {
        RunningProcess coordinator = Coordinator(
            "campaign deadly g06 g08 --plugin PLUGIN --runs 1 --evaluations 2000 --json"
        );
        for (int death = 0; death < 3; death++)
        {
            await Worker($"victim-{death}").EndAsync();
            await coordinator.SaysAsync($"victim-{death} is lost");
        }

        Worker("last");
        ProcessResult ended = await coordinator.EndAsync();
        Assert.Equal(1, ended.Exit);
        Assert.Equal(["g06", "g08"], ended.Json["runs"].AsArray().Select(run => (string)run["problem"]));
        Assert.Contains(
            "the node died each of the 3 times",
            (string)Assert.Single(ended.Json["failures"].AsArray())["cause"]
        );
    }

    private RunningProcess Coordinator(string job) => _box.Start($"{job} --listen {_address} --threads 0");

    private RunningProcess Worker(string name, params (string, string)[] environment) =>
        _box.Start(
            $"worker --join {_address} --threads 1 --plugin PLUGIN --allow-programs . --node-name {name}",
            environment
        );
}
