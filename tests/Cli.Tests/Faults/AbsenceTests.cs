namespace IABC.Distributed.Cli.Tests;

/// <summary>Simulations run on while the coordinator or their worker is out of touch, and none is run twice.</summary>
public sealed class AbsenceTests : IDisposable
{
    private const string Solve = "solve models/bowl.toml --evaluations 40 --json";

    private readonly Sandbox _box = new();
    private readonly string _address = Sandbox.FreeAddress();

    private string Coordinator => $"{Solve} --store job.db --listen {_address} --threads 0";

    public void Dispose() => _box.Dispose();

    // How long a silent or a late node is waited for is tested in ticks, in Coordinator.Tests.
    [SkippableTheory]
    [InlineData("KILL", "lost the coordinator", true)]
    [InlineData("TERM", "the job was stopped", false)]
    public async Task Workers_go_on_without_the_coordinator_and_hand_in_their_evaluations(
        string signal,
        string noticed,
        bool endMeanwhile
    )
    {
        (Simulator simulator, RunningProcess coordinator, RunningProcess[] workers) = await StartAsync();
        coordinator.Signal(signal);
        await Task.WhenAll(workers.Select(worker => worker.SaysAsync(noticed)));
        if (endMeanwhile)
        {
            int before = simulator.Paid.Length;
            simulator.Clear("closed");
            await GatedJob.UntilAsync(() => simulator.Paid.Length >= before + 2);
        }

        await coordinator.EndAsync();
        coordinator = _box.Start($"{Coordinator} --min-workers 2");
        await Task.WhenAll(workers.Select(worker => worker.SaysAsync("working for")));
        await EndsWithNothingRunTwiceAsync(simulator, coordinator);
    }

    private static async Task EndsWithNothingRunTwiceAsync(Simulator simulator, RunningProcess coordinator)
    {
        simulator.Clear("closed");
        Assert.Equal(await Simulator.HealthyAsync(Solve), (await coordinator.EndAsync()).Bits);
        Assert.Equal(40, simulator.Lines("begun").Length - simulator.Lines("checked").Length);
    }

    // Each worker is then within an evaluation.
    private async Task<(Simulator, RunningProcess, RunningProcess[])> StartAsync()
    {
        var simulator = new Simulator(_box, Simulator.WaitInThirdRound);
        simulator.Set("closed");
        RunningProcess coordinator = _box.Start($"{Coordinator} --min-workers 2");
        RunningProcess[] workers =
        [
            .. "ab".Select(name =>
                _box.Start($"worker --join {_address} --threads 1 --allow-programs models --node-name {name}")
            ),
        ];
        await Task.WhenAll(workers.Select(worker => worker.SaysAsync("working for")));
        await simulator.WaitingAsync(2);
        return (simulator, coordinator, workers);
    }
}
