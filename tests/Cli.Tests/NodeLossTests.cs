namespace IABC.Distributed.Cli.Tests;

/// <summary>Real processes are killed and paused; each job must still end in the bits of a local run.</summary>
public sealed class NodeLossTests : IDisposable
{
    private const int MidRun = GatedJob.RunLength / 2;

    private readonly Sandbox _box = new();
    private readonly string _address = Sandbox.FreeAddress();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_run_of_a_killed_worker_goes_to_another()
    {
        RunningProcess doomed = Worker("doomed", _box.Gate(MidRun));
        Worker("survivor");
        RunningProcess coordinator = Coordinator($"{GatedJob.Campaign} --min-workers 2");
        await doomed.AtGateAsync();
        doomed.Kill();
        Assert.Equal(["survivor"], (await coordinator.EndsAsLocalAsync(GatedJob.Campaign)).Nodes());
    }

    [Fact]
    public async Task A_campaign_outlasts_the_death_of_all_its_workers()
    {
        RunningProcess coordinator = Coordinator($"{GatedJob.Campaign} --min-workers 2");
        RunningProcess[] doomed = [Worker("a", _box.Gate(GatedJob.RunLength + MidRun)), Worker("b", _box.Gate(MidRun))];
        await Task.WhenAll(doomed.Select(worker => worker.AtGateAsync()));
        Array.ForEach(doomed, worker => worker.Kill());
        await coordinator.SaysAsync("is lost");
        await coordinator.SaysAsync("is lost");
        Worker("late");
        Assert.DoesNotContain("broke up", (await coordinator.EndsAsLocalAsync(GatedJob.Campaign)).Error);
    }

    [SkippableFact]
    public async Task A_worker_paused_past_its_heartbeat_counts_nothing_twice_and_joins_again()
    {
        RunningProcess coordinator = Coordinator(GatedJob.Campaign);
        RunningProcess paused = Worker("paused", _box.Gate(MidRun, "first"));
        await paused.AtGateAsync();
        paused.Signal("STOP");
        await coordinator.SaysAsync("worker paused is lost");
        await Worker("other", _box.Gate(GatedJob.RunLength + MidRun, "second")).AtGateAsync();
        _box.OpenGate("first");
        paused.Signal("CONT");
        await coordinator.SaysAsync("worker paused joined");
        _box.OpenGate("second");
        await coordinator.EndsAsLocalAsync(GatedJob.Campaign);
    }

    [Fact]
    public async Task The_same_command_resumes_a_killed_coordinator_and_the_worker_comes_back_by_itself()
    {
        string command = $"{GatedJob.Campaign} --store job.db";
        RunningProcess first = Coordinator(command);
        RunningProcess worker = Worker("w", _box.Gate(3 * GatedJob.RunLength + MidRun));
        await worker.AtGateAsync();
        await _box.StoredAsync("job.db", record => record.Runs.Count == 3);
        first.Kill();
        _box.OpenGate();
        Assert.Contains(
            "3 of 10 runs finished",
            (await Coordinator(command).EndsAsLocalAsync(GatedJob.Campaign)).Error
        );
    }

    [Fact]
    public async Task The_islands_of_a_lost_node_are_replayed_on_another()
    {
        RunningProcess doomed = Worker("doomed", _box.Gate(3_000));
        Worker("survivor");
        RunningProcess coordinator = Coordinator($"{GatedJob.Solve} --min-workers 2");
        await doomed.AtGateAsync();
        doomed.Kill();
        Assert.Contains("worker doomed is lost", (await coordinator.EndsAsLocalAsync(GatedJob.Solve)).Error);
    }

    private RunningProcess Coordinator(string job) => _box.Start($"{job} --listen {_address} --threads 0");

    private RunningProcess Worker(string name, params (string, string)[] gate) =>
        _box.Start($"worker --join {_address} --threads 1 --plugin PLUGIN --node-name {name}", gate);
}
