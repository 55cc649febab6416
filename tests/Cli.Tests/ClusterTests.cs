using System.Net;
using System.Net.Sockets;

namespace IABC.Distributed.Cli.Tests;

public sealed class ClusterTests : IDisposable
{
    private readonly Sandbox _box = new();
    private readonly string _address = Sandbox.FreeAddress();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task A_worker_waits_for_a_coordinator_and_for_the_next_and_ends_on_a_signal()
    {
        RunningProcess worker = _box.Start(
            "worker",
            ("IABC_JOIN", _address.Replace("127.0.0.1", "localhost")),
            ("IABC_PLUGIN", Sandbox.Plugin)
        );
        await worker.SaysAsync("nobody answers at");
        await _box.Start(GatedJob.Campaign, ("IABC_LISTEN", _address), ("IABC_THREADS", "0"))
            .EndsAsLocalAsync(GatedJob.Campaign);
        await _box.Start($"{GatedJob.Solve} --listen {_address} --min-workers 1").EndsAsLocalAsync(GatedJob.Solve);
        worker.Signal("TERM");
        ProcessResult ended = await worker.EndAsync();
        Assert.Equal((0, ""), (ended.Exit, ended.Output));
        Assert.All(ended.Error.TrimEnd().Split('\n'), line => Assert.StartsWith("iabc: ", line));
    }

    [Fact]
    public async Task A_worker_that_joins_late_gets_work()
    {
        // In its second run a node holds two at most. Later, a fast one may have been sent all the rest ahead.
        RunningProcess coordinator = _box.Start(
            $"{GatedJob.Campaign} --listen {_address} --threads 1 --node-name here",
            _box.Gate(3 * GatedJob.RunLength / 2)
        );
        await coordinator.AtGateAsync();
        await _box.Start($"worker --join {_address} --plugin PLUGIN --node-name late", _box.Gate(0)).AtGateAsync();
        _box.OpenGate();
        Assert.Equal(["here", "late"], (await coordinator.EndsAsLocalAsync(GatedJob.Campaign)).Nodes());
    }

    [Fact]
    public async Task No_node_is_marked_unreachable_while_all_its_threads_are_busy()
    {
        RunningProcess coordinator = _box.Start($"{GatedJob.Campaign} --listen {_address} --threads 0");
        RunningProcess worker = _box.Start(
            $"worker --join {_address} --plugin PLUGIN --threads 8",
            [.. _box.Gate(0), ("GATE_SPIN", "1")]
        );
        await worker.AtGateAsync();
        await coordinator.SaysAsync("joined");

        // Three progress lines span at least ten seconds: more than twice the failure detector's timeout.
        for (int line = 0; line < 3; line++)
        {
            await coordinator.SaysAsync("0 of 10 runs");
        }

        _box.OpenGate();
        Assert.DoesNotContain("lost", (await coordinator.EndsAsLocalAsync(GatedJob.Campaign)).Error + worker.Error);
    }

    [Fact]
    public async Task Workers_without_the_very_same_plug_in_are_named_and_get_no_such_work()
    {
        File.WriteAllBytes(_box.PathOf("TestPlugin.dll"), [.. File.ReadAllBytes(Sandbox.Plugin), 0]);
        RunningProcess coordinator = _box.Start($"{GatedJob.Campaign} --listen {_address} --threads 0");
        _box.Start($"worker --join {_address} --node-name bare");
        await coordinator.SaysAsync(
            "worker bare gets no such work: it lacks the problem \"gated\". Start it with the same --plugin."
        );
        _box.Start($"worker --join {_address} --node-name stale --plugin TestPlugin.dll");
        await coordinator.SaysAsync(
            "worker stale gets no such work: its problem \"gated\" is not the coordinator's: the plug-in files differ."
        );
        _box.Start($"worker --join {_address} --node-name right --plugin PLUGIN");
        Assert.Equal(["right"], (await coordinator.EndsAsLocalAsync(GatedJob.Campaign)).Nodes());
    }

    [Fact]
    public async Task A_run_that_fails_three_times_is_reported_and_stops_no_other()
    {
        ProcessResult ended = await _box.RunAsync(
            "campaign broken g06 --plugin PLUGIN --runs 2 --evaluations 1000 --json"
        );
        Assert.Equal(1, ended.Exit);
        Assert.Equal(["g06", "g06"], ended.Json["runs"].AsArray().Select(run => (string)run["problem"]));
        Assert.Matches("run 2 of \"broken\" failed 3 times.*the mesh is inverted", ended.Error);
    }

    [Fact]
    public async Task A_port_in_use_gets_one_plain_line_and_no_store()
    {
        using var taken = new TcpListener(IPEndPoint.Parse(_address));
        taken.Start();
        ProcessResult ended = await _box.RunAsync($"campaign --listen {_address} --store job.db");
        Assert.Equal(
            (2, $"iabc: cannot listen on {_address}: the port is in use. Choose another."),
            (ended.Exit, ended.Error.TrimEnd())
        );
        Assert.Empty(Directory.GetFiles(_box.Folder));
    }
}
