namespace IABC.Distributed.Cli.Tests;

/// <summary>
/// Runs deploy/slurm under a Slurm of the test's own, with two nodes, in namespaces that nothing leaves.
/// </summary>
public sealed class SlurmTests : IDisposable
{
    private const string Solve = "solve models/bowl.toml --evaluations 40 --json";

    // The signal is the one that Slurm sends ahead of the time limit, which it counts in whole minutes.
    private const string Script = """
        PATH=$PATH:/usr/sbin
        ip link set lo up
        ip link add eth0 up type veth peer name eth1
        ip address add 10.54.0.1/24 dev eth0
        hostname localhost
        mount --bind . /mnt
        cd /mnt
        export SLURM_CONF=/mnt/slurm.conf
        mkdir state
        mungekey -c -k munge.key
        munged -f --key-file=munge.key --socket=/mnt/munge.socket --pid-file=munge.pid \
          --log-file=munge.log --seed-file=munge.seed
        slurmctld -D 2> controller.log &
        for node in one two; do slurmd -D -N $node 2> $node.log & done
        until [ "$(sinfo -h -t idle -o %D)" = 2 ]; do sleep 0.2; done
        job=$(sbatch --parsable --nodes 2 --cpus-per-task 1 --time 10 --output out --error error "$@")
        until [ "$(cat models/waiting | wc -l)" = 2 ]; do sleep 0.2; done 2>/dev/null
        scancel --batch --signal=USR1 "$job"
        until [ "$(squeue -h -j "$job" -o %T)" = PENDING ]; do sleep 0.2; done
        rm models/closed
        sleep 1
        scontrol update job "$job" StartTime=now
        until [ -z "$(squeue -h)" ]; do sleep 0.2; done
        scontrol show job "$job"
        """;

    private const string Configuration = """
        ClusterName=test
        SlurmctldHost=localhost
        SlurmUser=root
        AuthInfo=socket=/mnt/munge.socket
        StateSaveLocation=/mnt/state
        SlurmdSpoolDir=/mnt/spool-%n
        SlurmctldPidFile=/mnt/controller.pid
        SlurmdPidFile=/mnt/%n.pid
        ProctrackType=proctrack/linuxproc
        SchedulerParameters=sched_interval=1,batch_sched_delay=0
        SlurmdParameters=config_overrides
        NodeName=one NodeHostname=localhost Port=6821 CPUs=1
        NodeName=two NodeHostname=localhost Port=6822 CPUs=1
        PartitionName=all Nodes=one,two Default=YES
        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [SkippableFact]
    public async Task The_batch_script_queues_itself_again_at_the_time_limit_and_ends_in_a_local_runs_bits()
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "Namespaces need root on Linux.");
        Skip.If(Sandbox.Find("slurmctld") is null || Sandbox.Find("munged") is null, "This needs slurm-wlm.");
        var simulator = new Simulator(_box, Simulator.WaitInThirdRound);
        simulator.Set("closed");
        _box.Write("slurm.conf", Configuration);
        ProcessResult slurm = await _box.Launch(
                [
                    .. "unshare --net --uts --pid --fork --kill-child --mount-proc bash -ec".Split(' '),
                    Script,
                    "bash",
                    Path.Combine(Sandbox.Repository, "deploy/slurm/iabc.sbatch"),
                    .. Sandbox.Split(Solve),
                ],
                ("IABC", Sandbox.Iabc)
            )
            .EndAsync();
        Assert.True(slurm.Exit == 0, slurm.Error);
        string error = File.ReadAllText(_box.PathOf("error"));
        Assert.Matches("(?s)JobState=COMPLETED.*Restarts=1", slurm.Output);
        Assert.Matches("(?s)--tls.*worker two joined.*queued again.*resuming from iabc-1.db", error);
        ProcessResult last = slurm with { Output = File.ReadAllLines(_box.PathOf("out"))[^1] };
        Assert.Equal((await Simulator.HealthyAsync(Solve), 40), (last.Bits, simulator.Paid.Length));
        Assert.Empty(Directory.GetDirectories(_box.Folder, ".iabc-tls-*"));
    }
}
