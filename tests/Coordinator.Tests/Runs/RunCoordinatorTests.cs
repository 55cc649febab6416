using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator.Tests;

public class RunCoordinatorTests() : TestKit(Jobs.Config)
{
    private TestProbe[] _hosts;
    private IActorRef _coordinator;

    [Theory]
    [InlineData(Topology.Ring, Migrants.BestAndInfeasible, "2 2 2|0 0 0|1 1 1")]
    [InlineData(Topology.Full, Migrants.BestAndInfeasible, "1 1 1 2 2 2|0 0 0 2 2 2|0 0 0 1 1 1")]
    [InlineData(Topology.Star, Migrants.BestAndInfeasible, "1 1 1 2 2 2|0 0 0|0 0 0")]
    [InlineData(Topology.Full, Migrants.None, "||")]
    public async Task Migrants_follow_the_topology_in_island_order_whoever_reports_first(
        Topology topology,
        Migrants migrants,
        string senders
    )
    {
        RunEpoch[] first = await SpreadAsync(Jobs.Short with { Topology = topology, Migrants = migrants });
        Array.ForEach([2, 0, 1], i => _coordinator.Tell(Done(first[i])));
        Assert.Equal(
            senders,
            string.Join(
                '|',
                (await EpochAsync(2)).Select(request =>
                    string.Join(' ', request.Migrants.Select(migrant => migrant.From))
                )
            )
        );
    }

    [Fact]
    public async Task Late_and_repeated_reports_do_not_end_an_epoch()
    {
        RunEpoch[] first = await SpreadAsync();
        Array.ForEach(first, request => _coordinator.Tell(Done(request)));
        RunEpoch[] second = await EpochAsync(2);
        Array.ForEach(
            [second[0], second[0], second[1], first[2], second[2] with { Id = second[2].Id with { Attempt = 0 } }],
            request => _coordinator.Tell(Done(request))
        );
        _coordinator.Tell(new RunCoordinator.ResendTick());
        Assert.Equal(second[2].Id, (await _hosts[2].ExpectMsgAsync<RunEpoch>()).Id);
    }

    [Fact]
    public async Task A_lost_island_is_replayed_elsewhere_from_its_last_state_with_its_migrants()
    {
        Array.ForEach(await SpreadAsync(), request =>
            _coordinator.Tell(Done(request, state: [(byte)request.Id.Island]))
        );
        RunEpoch[] second = await EpochAsync(2);
        TestProbe spare = CreateTestProbe();
        _coordinator.Tell(new AllocateIslands([_hosts[0].Ref, spare.Ref, _hosts[2].Ref]));
        RunEpoch replay = await spare.ExpectMsgAsync<RunEpoch>();
        Assert.Equal((second[1].Id with { Attempt = 2 }, true), (replay.Id, replay.Restart));
        Assert.Equal([1], replay.State);
        Assert.Equal(second[1].Migrants, replay.Migrants);
        Assert.Equal(1, (await _hosts[1].FishForMessageAsync<StopIsland>(_ => true)).Island);
    }

    [Fact]
    public async Task When_the_last_states_are_older_than_the_epoch_every_island_goes_back()
    {
        Array.ForEach(await SpreadAsync(), request => _coordinator.Tell(Done(request)));
        _coordinator.Tell(new IslandFailed((await EpochAsync(2))[0].Id, new(FaultKind.Lost, "", [])));
        foreach (TestProbe host in _hosts)
        {
            RunEpoch replay = await host.FishForMessageAsync<RunEpoch>(request => request.Restart);
            Assert.Equal((1, 2, null), (replay.Id.Epoch, replay.Id.Attempt, replay.State));
        }
    }

    [Fact]
    public async Task A_halt_gathers_a_checkpoint_and_does_not_wait_for_a_lost_island()
    {
        RunEpoch[] first = await SpreadAsync();
        _coordinator.Tell(new HaltRuns());
        await _hosts[0].FishForMessageAsync<RunEpoch>(request => request.Command == EpochCommand.Halt);
        Array.ForEach(first[..2], request =>
            _coordinator.Tell(Done(request, state: [9]) with { Status = EpochStatus.Halted })
        );
        _coordinator.Tell(new AllocateIslands([_hosts[0].Ref, _hosts[1].Ref, null]));
        RunUpdate update = await FishForMessageAsync<RunUpdate>(update =>
            update.Checkpoint?.Islands[1].State is not null
        );
        Assert.Equal(
            [
                [9],
                [9],
                null,
            ],
            update.Checkpoint.Islands.Select(island => island.State)
        );
        Assert.Equal(StopReason.Interrupted, (await FinishedAsync()).Stopped);
    }

    [Fact]
    public async Task Crashes_of_islands_change_no_bit()
    {
        Start(new FaultyMove(call => call is 30 or 700).Solve());
        Assert.Equal(Jobs.Solve().Bare().Bits(), (await FinishedAsync()).Bits());
    }

    [Fact]
    public async Task An_island_that_crashes_every_time_fails_the_run()
    {
        Start(new FaultyMove(_ => true).Solve());
        Assert.Equal("a wing fell off", (await FishForMessageAsync<RunFailed>(_ => true)).Fault.Cause);
    }

    [Fact]
    public async Task A_run_ends_when_its_time_is_up()
    {
        Start(Jobs.Solve(Jobs.Short with { Evaluations = Limits.Evaluations, Time = TimeSpan.FromDays(1) }));
        _coordinator.Tell(new RunCoordinator.TimeUp());
        Assert.Equal(StopReason.Time, (await FinishedAsync()).Stopped);
    }

    private static IslandReport Done(RunEpoch request, byte[] state = null) =>
        new(
            request.Id,
            EpochStatus.Done,
            null,
            [
                .. Enum.GetValues<MigrantKind>()
                    .Select(kind => new Migrant(request.Id.Island, kind, new([], default, []))),
            ],
            IslandResult.None,
            state
        );

    private void Start(JobRequest request, bool spread = false) =>
        _coordinator = ChildActorOf(
            ActorProps.Of(() =>
                new RunCoordinator(0, request.Workload().PlanOf(0), null, spread ? null : request.Island())
            )
        );

    private Task<RunEpoch[]> SpreadAsync(Settings settings = null)
    {
        Start(Jobs.Solve(settings), spread: true);
        _hosts = [CreateTestProbe(), CreateTestProbe(), CreateTestProbe()];
        _coordinator.Tell(new AllocateIslands([.. _hosts.Select(host => host.Ref)]));
        return EpochAsync(1);
    }

    private Task<RunEpoch[]> EpochAsync(int epoch) =>
        Task.WhenAll(
            _hosts.Select(host => host.FishForMessageAsync<RunEpoch>(request => request.Id.Epoch == epoch).AsTask())
        );

    private async Task<RunRecord> FinishedAsync() => (await FishForMessageAsync<RunFinished>(_ => true)).Record;
}
