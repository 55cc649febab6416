using Akka.Actor;
using Akka.TestKit.Xunit2;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

public class WorkerTests() : TestKit(Jobs.Config)
{
    [Fact]
    public async Task A_worker_makes_the_runs_that_it_is_assigned()
    {
        JobRequest request = Jobs.Campaign(3);
        IActorRef worker = Start(request);
        Array.ForEach([2, 99, 0], run => worker.Tell(new AssignRun(run, null)));
        foreach (int run in (int[])[2, 0])
        {
            Assert.Equal(request.Bare(run).Bits(), (await FishForMessageAsync<RunFinished>(_ => true)).Record.Bits());
        }
    }

    [Fact]
    public async Task A_worker_names_what_it_holds_and_gives_up_what_has_not_begun()
    {
        IActorRef worker = Start(
            JobRequest.Of(
                new(Suite.Problem("g06")) { Settings = Jobs.Short with { Evaluations = Limits.Evaluations } },
                new(null)
            )
        );
        Array.ForEach<object>([new AssignRun(4, null), new AssignRun(6, null), new TakeBack()], worker.Tell);
        Array.ForEach<object>([new AssignRun(5, null), new Ping(1), new HaltRuns()], worker.Tell);
        Assert.Equal([6], (await FishForMessageAsync<TakenBack>(_ => true)).Runs);
        Assert.Equal([4, 5], (await FishForMessageAsync<Pong>(_ => true)).Held);
        Assert.Equal(StopReason.Interrupted, (await FishForMessageAsync<RunFinished>(_ => true)).Record.Stopped);
        worker.Tell(new Ping(2), TestActor);
        Assert.Empty((await ExpectMsgAsync<Pong>()).Held);
    }

    [Fact]
    public async Task A_worker_hosts_an_island_until_it_is_stopped()
    {
        IActorRef worker = Start(Jobs.Solve());
        worker.Tell(new RunEpoch(new(0, 2, 1, 1), EpochCommand.Run, [], Restart: true));
        await FishForMessageAsync<IslandReport>(report => report.Status == EpochStatus.Done);
        worker.Tell(new StopIsland(2), TestActor);
        worker.Tell(new RunEpoch(new(0, 2, 2, 1), EpochCommand.Run, []), TestActor);
        Assert.Equal(FaultKind.Lost, (await ExpectMsgAsync<IslandFailed>()).Fault.Kind);
    }

    private IActorRef Start(JobRequest request) =>
        Sys.ActorOf(ActorProps.Of(() => new Worker(request.Workload(threads: 1), TestActor)));
}
