using Akka.Actor;
using Akka.TestKit.Xunit2;

namespace IABC.Distributed.Coordinator.Tests;

public class IslandActorTests() : TestKit(Jobs.Config)
{
    private static readonly RunEpoch First = new(new(0, 1, 1, 1), EpochCommand.RunAndSave, [], Restart: true);

    [Fact]
    public async Task An_island_runs_one_epoch_and_offers_its_bees()
    {
        IslandReport report = await RunEpochAsync(Sys.ActorOf(Jobs.Solve().Island()), First);
        Assert.Equal((First.Id, 80, null), (report.Id, report.Result.Record.Evaluations, report.Stopped));
        Assert.Equal(
            [(1, MigrantKind.Best), (1, MigrantKind.Infeasible)],
            report.Emigrants.Select(migrant => (migrant.From, migrant.Kind))
        );
    }

    [Fact]
    public async Task A_repeated_request_repeats_the_report_and_a_late_one_is_dropped()
    {
        IActorRef island = Sys.ActorOf(Jobs.Solve().Island());
        await RunEpochAsync(island, First);
        IslandReport second = await RunEpochAsync(island, Epoch(2));
        island.Tell(First);
        island.Tell(Epoch(2) with { Id = new(0, 1, 3, 0) });
        Assert.Equal(second.State, (await RunEpochAsync(island, Epoch(2))).State);
    }

    [Fact]
    public async Task Another_island_given_the_state_continues_to_the_same_bits()
    {
        IActorRef island = Sys.ActorOf(Jobs.Solve().Island());
        IslandReport first = await RunEpochAsync(island, First);
        RunEpoch next = Epoch(2) with
        {
            Migrants = [new(0, MigrantKind.Best, new([15, 5], new(-3250, 0), [0, -1.81]))],
        };
        IslandReport stayed = await RunEpochAsync(island, next);
        IslandReport moved = await RunEpochAsync(
            Sys.ActorOf(Jobs.Solve().Island()),
            next with
            {
                Restart = true,
                State = first.State,
            }
        );
        Assert.Equal(stayed.State, moved.State);
        Assert.Equal(new(0, MigrantKind.Best, 1, 1), Assert.Single(moved.Result.Record.Arrivals));
    }

    [Fact]
    public async Task An_island_without_its_state_says_that_it_is_lost()
    {
        Sys.ActorOf(Jobs.Solve().Island()).Tell(Epoch(5));
        Assert.Equal(FaultKind.Lost, (await ExpectMsgAsync<IslandFailed>()).Fault.Kind);
    }

    [Fact]
    public async Task An_island_that_throws_says_so_and_can_be_started_again()
    {
        IActorRef island = Sys.ActorOf(new FaultyMove(call => call == 5).Solve().Island());
        island.Tell(First);
        IslandFailed failed = await ExpectMsgAsync<IslandFailed>();
        Assert.Equal(
            (First.Id, FaultKind.Crash, "a wing fell off"),
            (failed.Id, failed.Fault.Kind, failed.Fault.Cause)
        );
        Assert.Equal(
            (await RunEpochAsync(Sys.ActorOf(Jobs.Solve().Island()), First)).State,
            (await RunEpochAsync(island, First with { Id = new(0, 1, 1, 2) })).State
        );
    }

    [Fact]
    public async Task A_halt_stops_an_endless_epoch_and_brings_the_state()
    {
        IActorRef island = Sys.ActorOf(
            Jobs.Solve(Jobs.Short with { Migrants = Migrants.None, Evaluations = Limits.Evaluations }).Island()
        );
        island.Tell(First);
        Assert.Equal(EpochStatus.Running, (await ExpectMsgAsync<IslandReport>()).Status);
        island.Tell(First with { Command = EpochCommand.Halt, Restart = false });
        Assert.NotNull((await FishForMessageAsync<IslandReport>(report => report.Status == EpochStatus.Halted)).State);
    }

    [Fact]
    public async Task A_halt_cancels_awaited_evaluations_and_counts_those_that_finished()
    {
        int calls = 0;
        var bothStuck = new TaskCompletionSource();
        Problem problem = Problem.FromAsync("stuck", [new("x", 0, 1)], [], async (x, cancellation) =>
        {
            int call = Interlocked.Increment(ref calls);
            _ = call == 7 && bothStuck.TrySetResult();
            await Task.Delay(call > 5 ? Timeout.Infinite : 0, cancellation);
            return new(x[0]);
        });
        IActorRef island = Sys.ActorOf(Jobs.Solve(problem: problem).Island());
        island.Tell(First);
        await bothStuck.Task;
        island.Tell(First with { Command = EpochCommand.Halt, Restart = false }, TestActor);
        Assert.Equal(
            5,
            (await FishForMessageAsync<IslandReport>(report => report.Status == EpochStatus.Halted))
                .Result
                .Record
                .Evaluations
        );
    }

    private static RunEpoch Epoch(int epoch) => new(First.Id with { Epoch = epoch }, EpochCommand.RunAndSave, []);

    private async Task<IslandReport> RunEpochAsync(IActorRef island, RunEpoch request)
    {
        island.Tell(request, TestActor);
        return await FishForMessageAsync<IslandReport>(report => report.Status == EpochStatus.Done);
    }
}
