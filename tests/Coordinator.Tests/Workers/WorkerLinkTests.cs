using Akka.Actor;
using Akka.TestKit.Xunit2;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator.Tests;

public class WorkerLinkTests() : TestKit(Jobs.VirtualTime)
{
    private readonly TaskCompletionSource<DisconnectReason> _disconnected = new();

    [Fact]
    public async Task A_worker_gives_up_a_silent_coordinator_without_a_goodbye_which_would_give_away_its_evaluations()
    {
        var setup = new WorkerSetup(new(Hello.CurrentProtocol, Product.Version, "w", 1), new(new(null), 1), _ => { });
        ActorSelection coordinator = Sys.ActorSelection(TestActor.Path);
        IActorRef link = Sys.ActorOf(ActorProps.Of(() => new WorkerLink(setup, coordinator, _disconnected, new())));
        link.Tell(new JobPart("hash", 2, 0, [0]));
        await ExpectMsgAsync<SendJobPart>();
        foreach (object last in (object[])[new Ping(1), new Ping(2), new Identify(1)])
        {
            Enumerable.Range(0, 12).ToList().ForEach(_ => link.Tell(new WorkerLink.Tick()));
            link.Tell(last);
        }

        await ExpectMsgAsync<ActorIdentity>();
        Assert.False(_disconnected.Task.IsCompleted);
        await WatchAsync(link);
        link.Tell(new WorkerLink.Tick());
        await ExpectTerminatedAsync(link);
        Assert.Equal(DisconnectReason.CoordinatorLost, await _disconnected.Task);
    }
}
