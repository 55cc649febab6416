using System.Collections.Concurrent;
using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator.Tests;

public class CampaignCoordinatorTests() : TestKit(Jobs.VirtualTime)
{
    private readonly TaskCompletionSource _done = new();
    private readonly ConcurrentQueue<string> _log = new();
    private JobRequest _request;
    private JobResults _results;
    private IActorRef _coordinator;

    [Fact]
    public async Task A_worker_gets_a_run_for_each_thread_and_the_next_when_one_ends()
    {
        Start(Jobs.Campaign(5));
        TestProbe worker = await JoinAsync(threads: 2);
        Assert.Equal((0, 1), (await AssignedAsync(worker), await AssignedAsync(worker)));
        await AssertNothingAssignedAsync(worker);
        Deliver(worker, 1);
        Assert.Equal(2, await AssignedAsync(worker));
    }

    [Fact]
    public async Task Each_problem_is_tried_once_and_then_the_longest_runs_go_first()
    {
        Start(Jobs.Campaign(3, Suite.Problem("g06"), Suite.Problem("g08"), Suite.Problem("g07")));
        TestProbe worker = await JoinAsync(refusals: ["", "", ""]);
        double[] seconds = [2, 9, 5];
        List<int> order = [];
        while (order.Count < 9)
        {
            order.Add(await AssignedAsync(worker));
            Deliver(worker, order[^1], seconds[order[^1] / 3]);
        }

        Assert.Equal([6, 0, 3, 4, 5, 7, 8, 1, 2], order);
    }

    [Fact]
    public async Task A_run_that_was_sent_ahead_is_taken_back_for_a_node_that_is_free()
    {
        Start(Jobs.Campaign(3));
        TestProbe first = await JoinAsync(name: "first");
        Deliver(first, await AssignedAsync(first), seconds: 0.01);
        Assert.Equal((1, 2), (await AssignedAsync(first), await AssignedAsync(first)));
        _coordinator.Tell(new CampaignCoordinator.Tick());
        await AssertNothingAssignedAsync(first);

        TestProbe late = await JoinAsync(name: "late");
        await first.ExpectMsgAsync<TakeBack>();
        _coordinator.Tell(new TakenBack([2]), first);
        Assert.Equal((2, 0), (await AssignedAsync(late), _results.Retries));
    }

    [Fact]
    public async Task The_work_of_a_lost_node_goes_to_another_and_its_late_result_counts_once()
    {
        Start(Jobs.Campaign(2));
        TestProbe paused = await JoinAsync(name: "paused");
        Assert.Equal(0, await AssignedAsync(paused));
        _coordinator.Tell(new NodeLost(paused.Ref.Path.Address));
        TestProbe other = await JoinAsync(name: "other");
        Assert.Equal(0, await AssignedAsync(other));
        Deliver(paused, 0);
        Deliver(other, 0);
        Deliver(other, await AssignedAsync(other));
        await EndAsync();
        Assert.Equal([(0, "paused"), (1, "other")], _results.ToRecord().Runs.Select(run => (run.Id, run.Node)));
        Assert.Equal(2 * 2_400, _results.Evaluations);
    }

    [Fact]
    public async Task A_run_that_went_missing_on_the_way_is_assigned_again()
    {
        Start(Jobs.Campaign(1));
        TestProbe worker = await JoinAsync();
        await AssignedAsync(worker);
        _coordinator.Tell(new Pong(0, [], 0), worker);
        await AssertNothingAssignedAsync(worker);
        _coordinator.Tell(new Pong(long.MaxValue, [], 0), worker);
        Assert.Equal(0, await AssignedAsync(worker));
    }

    [Fact]
    public async Task A_run_fails_after_three_attempts_and_the_others_go_on()
    {
        Start(Jobs.Campaign(3));
        TestProbe worker = await JoinAsync();
        Deliver(worker, await AssignedAsync(worker));
        for (int attempt = 0; attempt < 3; attempt++)
        {
            Assert.Equal(1, await AssignedAsync(worker));
            _coordinator.Tell(new RunFailed(new(FaultKind.Objective, "boom", [14, 1]), _request.Bare(1)), worker);
        }

        Deliver(worker, await AssignedAsync(worker));
        for (int tick = 0; tick < Ticks.Patience; tick++)
        {
            _coordinator.Tell(new CampaignCoordinator.Tick());
        }

        await EndAsync();
        Assert.Equal(
            new(1, "the problem's function threw at x1 = 14, x2 = 1: boom"),
            Assert.Single(_results.ToRecord().Failures)
        );
        Assert.Equal([0, 2], _results.ToRecord().Runs.Select(run => run.Id));
    }

    [Fact]
    public async Task A_run_that_throws_waits_for_another_node_which_shows_the_first_to_be_at_fault()
    {
        Start(Jobs.Campaign(3));
        TestProbe bad = await JoinAsync(name: "bad");
        TestProbe good = await JoinAsync(name: "good");
        Assert.Equal((0, 1), (await AssignedAsync(bad), await AssignedAsync(good)));
        _coordinator.Tell(new RunFailed(new(FaultKind.Objective, "boom", [14, 1]), _request.Bare()), bad);
        Assert.Equal(2, await AssignedAsync(bad));
        Deliver(good, 1);
        Deliver(good, await AssignedAsync(good));
        _coordinator.Tell(new RunFailed(new(FaultKind.Objective, "boom", [14, 1]), _request.Bare(2)), bad);
        Deliver(good, await AssignedAsync(good));
        await EndAsync();
        await AssertNothingAssignedAsync(bad);
        Assert.Equal(["good", "good", "good"], _results.ToRecord().Runs.Select(run => run.Node));
        Assert.Matches("^worker bad is set aside.*boom$", Assert.Single(_results.ToRecord().Warnings));
    }

    [Fact]
    public async Task Nodes_that_are_lost_together_are_one_death_of_the_run_that_passes_between_them()
    {
        Start(Jobs.Campaign(1));
        for (int node = 0; node < 4; node++)
        {
            TestProbe worker = await JoinAsync(name: $"w{node}");
            Assert.Equal(0, await AssignedAsync(worker));
            _coordinator.Tell(new NodeLost(worker.Ref.Path.Address));
        }

        Assert.Empty(_results.ToRecord().Failures);
    }

    [Fact]
    public async Task A_worker_that_lacks_a_problem_is_named_and_gets_only_the_others()
    {
        Start(Jobs.Campaign(1, Suite.Problem("g06"), Suite.Problem("g08")));
        TestProbe worker = await JoinAsync(threads: 2, refusals: ["it lacks g06.", ""]);
        Assert.Equal(1, await AssignedAsync(worker));
        await AssertNothingAssignedAsync(worker);
        Assert.Contains("worker w gets no such work: it lacks g06.", _log);
    }

    [Fact]
    public async Task A_worker_of_another_protocol_is_named_and_refused()
    {
        Start(Jobs.Campaign(1));
        _coordinator.Tell(new Hello(Hello.CurrentProtocol + 1, "9.0.0", "future", 1));
        string cause = (await ExpectMsgAsync<Goodbye>()).Cause;
        Assert.StartsWith($"worker future speaks protocol {Hello.CurrentProtocol + 1} (iabc 9.0.0)", cause);
        Assert.Contains(cause, _log);
    }

    [Fact]
    public async Task No_work_begins_before_enough_workers_have_joined()
    {
        Start(Jobs.Campaign(2), minWorkers: 2);
        TestProbe first = await JoinAsync(name: "first");
        await AssertNothingAssignedAsync(first);
        TestProbe second = await JoinAsync(name: "second");
        Assert.Equal((0, 1), (await AssignedAsync(first), await AssignedAsync(second)));
    }

    [Fact]
    public async Task An_interrupt_halts_the_runs_and_keeps_their_checkpoints()
    {
        Start(Jobs.Campaign(3));
        TestProbe worker = await JoinAsync();
        await AssignedAsync(worker);
        _coordinator.Tell(new Interrupt());
        await worker.FishForMessageAsync<HaltRuns>(_ => true);
        var checkpoint = Checkpoint.Start(3);
        _coordinator.Tell(new RunUpdate(checkpoint.BestSoFar(0), checkpoint), worker);
        _coordinator.Tell(new RunFinished(checkpoint.BestSoFar(0)), worker);
        await EndAsync();
        Assert.Empty(_results.ToRecord().Runs);
        Assert.Same(checkpoint, _results.CheckpointOf(0));
    }

    [Fact]
    public void Islands_are_spread_by_threads_and_only_move_to_even_the_load()
    {
        Node small = new("small", 1, TestActor, TestActor, [true]);
        Node large = new("large", 3, TestActor, TestActor, [true]);
        var map = new IslandAllocation(8);
        Assert.Equal(0, map.Rebalance([small]));
        Assert.Equal((6, 2, 6), (map.Rebalance([small, large]), small.Islands, large.Islands));
        Assert.Equal(0, map.Rebalance([small, large]));
        large.Health = NodeHealth.Lost;
        Assert.Equal((6, 8), (map.Rebalance([small]), small.Islands));
    }

    private void Start(JobRequest request, int minWorkers = 0)
    {
        _request = request;
        _results = new(request.Job);
        var setup = new CoordinatorSetup(
            _results,
            request.Workload(threads: 0),
            new(request.Describe(request.Job, "id")),
            minWorkers,
            "here",
            _log.Enqueue,
            new(Relay.OfLatest<JobProgress>(null))
        );
        _coordinator = Sys.ActorOf(ActorProps.Of(() => new CampaignCoordinator(setup, _done)));
    }

    private async Task<TestProbe> JoinAsync(int threads = 1, string name = "w", string[] refusals = null)
    {
        TestProbe worker = CreateTestProbe();
        worker.IgnoreMessages(message => message is Ping);
        _coordinator.Tell(new Hello(Hello.CurrentProtocol, Product.Version, name, threads), worker);
        await worker.ExpectMsgAsync<JobPart>();
        _coordinator.Tell(new Ready(refusals ?? [""], []), worker);
        return worker;
    }

    // The workers answer the coordinator's goodbye. All probes have one address.
    private Task EndAsync()
    {
        _coordinator.Tell(new Goodbye(), TestActor);
        return _done.Task.WaitAsync(TestKitSettings.SingleExpectDefault);
    }

    private static async Task<int> AssignedAsync(TestProbe worker) => (await worker.ExpectMsgAsync<AssignRun>()).Run;

    // The answer to a later message shows that nothing came before it.
    private async Task AssertNothingAssignedAsync(TestProbe worker)
    {
        _coordinator.Tell(new Identify(1), worker);
        await worker.ExpectMsgAsync<ActorIdentity>();
    }

    private void Deliver(TestProbe worker, int run, double seconds = 1) =>
        _coordinator.Tell(new RunFinished(_request.Bare(run) with { Seconds = seconds }), worker);
}
