namespace IABC.Distributed.Cli.Tests;

public sealed class NetworkTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_partition_that_heals_changes_no_bit()
    {
        await using Network network = await Network.CreateAsync(_box, "boss", "near", "far");
        RunningProcess coordinator = network.Start(
            "boss",
            Sandbox.Split($"{GatedJob.Campaign} --listen boss:4053 --insecure --threads 0 --min-workers 2")
        );
        RunningProcess Worker(string host) =>
            network.Start(
                host,
                Sandbox.Split($"worker --join boss:4053 --insecure --threads 1 --plugin PLUGIN --node-name {host}"),
                _box.Gate(GatedJob.RunLength / 2, host)
            );
        RunningProcess near = Worker("near");
        RunningProcess far = Worker("far");
        await Task.WhenAll(near.AtGateAsync(), far.AtGateAsync());

        await network.FilterAsync(
            "far",
            "add table inet cut; add chain inet cut in { type filter hook input priority 0; policy drop; }; "
                + "add chain inet cut out { type filter hook output priority 0; policy drop; }"
        );
        _box.OpenGate("far");
        await coordinator.SaysAsync("worker far is lost");
        await far.SaysAsync("lost the coordinator");
        await network.FilterAsync("far", "delete table inet cut");
        await coordinator.SaysAsync("worker far joined");

        _box.OpenGate("near");
        Assert.Equal(["far", "near"], (await coordinator.EndsAsLocalAsync(GatedJob.Campaign)).Nodes());
    }

    [SkippableFact]
    public async Task A_worker_joins_although_the_model_takes_longer_to_arrive_than_a_heartbeat_may()
    {
        const string Job = "solve large.toml --evaluations 20000 --json";
        await using Network network = await Network.CreateAsync(_box, "boss", "worker");
        await network.LimitAsync("boss", "10mbit");
        _box.Write("large.toml", $"minimize = 'x^2'\n[variables]\nx = [-1, 2]\n# {new string('z', 10 << 20)}");
        RunningProcess worker = network.Start("worker", Sandbox.Split("worker --join boss:4053 --insecure"));
        ProcessResult ended = await network
            .Start("boss", Sandbox.Split($"{Job} --listen boss:4053 --insecure --threads 0"))
            .EndAsync();
        Assert.Equal((await _box.RunAsync(Job)).Bits, ended.Bits);
        Assert.DoesNotContain("lost", ended.Error + worker.Error);
    }

    [SkippableFact]
    public async Task Workers_that_cannot_reach_each_other_stay_while_a_checkpoint_crosses_a_slow_link()
    {
        await using Network network = await Network.CreateAsync(_box, "boss", "near", "far");
        await network.LimitAsync("far", "10mbit");
        await network.FilterAsync(
            "far",
            "add table inet cut; add chain inet cut in { type filter hook input priority 0; }; "
                + $"add rule inet cut in ip saddr {network.AddressOf("near")} drop"
        );

        // A colony of 10 MB, which needs eight seconds.
        _box.Write("large.toml", "minimize = 'sum(x)'\nvariables.x = { min = 0, max = 1, size = 1250 }");
        RunningProcess coordinator = network.Start(
            "boss",
            Sandbox.Split(
                "campaign large.toml --runs 2 --algorithm abc --islands 1 --colony-size 1000 --evaluations 1e12 "
                    + "--store job.db --listen boss:4053 --insecure --threads 0 --min-workers 2"
            )
        );
        RunningProcess[] workers =
        [
            .. ((string[])["near", "far"]).Select(host =>
                network.Start(host, Sandbox.Split("worker --join boss:4053 --insecure --threads 1"))
            ),
        ];
        await coordinator.SaysAsync("joined");
        await GatedJob.UntilAsync(() =>
            Coordinator.StoreFile.Read(_box.PathOf("job.db"), database =>
                database.Scalar("SELECT count(*) FROM checkpoints WHERE length(checkpoint) > 1e7")
            ) is 2L
        );
        Assert.DoesNotContain("lost", coordinator.Error + workers[0].Error + workers[1].Error);
    }

    [SkippableFact]
    public async Task A_coordinator_behind_a_forwarded_port_is_reached_at_the_address_that_it_advertises()
    {
        await using Network network = await Network.CreateAsync(_box, "boss", "worker");
        await network.FilterAsync(
            "boss",
            "add table ip nat; add chain ip nat in { type nat hook prerouting priority -100; }; "
                + "add rule ip nat in tcp dport 14053 redirect to :4053"
        );
        Assert.Contains(
            "is beyond this machine's loopback",
            (await network.Start("worker", Sandbox.Split("worker --join boss:14053")).EndAsync()).Error
        );
        network.Start("worker", Sandbox.Split("worker --join boss:14053 --insecure --plugin PLUGIN"));
        await network
            .Start(
                "boss",
                Sandbox.Split($"{GatedJob.Solve} --listen 0.0.0.0:4053 --advertise boss:14053 --insecure --threads 0")
            )
            .EndsAsLocalAsync(GatedJob.Solve);
    }
}
