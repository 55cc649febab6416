using Akka.Actor;
using Akka.TestKit;

namespace IABC.Distributed.Coordinator.Tests;

public class EvaluationBrokerTests : ProgramRig
{
    private readonly EvaluationBroker _broker;
    private readonly TestProbe _self;
    private readonly TestProbe _island;
    private readonly List<(string Node, double X, bool IsCheck)> _runs = [];
    private readonly Dictionary<Node, List<Evaluate>> _underWay = [];

    // Null leaves an evaluation under way.
    private Func<Node, double, Outcome> _program = (_, x) => Value(x);
    private Fault _stop;

    public EvaluationBrokerTests()
    {
        (_self, _island) = (CreateTestProbe(), CreateTestProbe());
        _broker = new(Results, Nodes, Request.Workload(threads: 0), _self);
    }

    private double[] Paid => [.. _runs.Where(run => !run.IsCheck).Select(run => run.X)];

    [Fact]
    public void A_slot_is_held_and_the_island_waits_until_the_outcome_is_in_the_journal()
    {
        Node node = Join("a");
        _program = (_, _) => null;
        Assert.Empty(Ask(1));
        int ticket = _underWay[node][0].Ticket;
        _broker.Take(new Evaluated(ticket, [Value(1)]), node);
        Assert.Empty(SentTo<Release>(node));
        Assert.False(_island.HasMessages);
        _broker.Take(_self.ExpectMsg<Journalled>());
        Assert.Equal([new Release(ticket)], SentTo<Release>(node));
        Assert.Equal(1, _island.ExpectMsg<Evaluated>().Outcomes[0].Objective);
    }

    [Fact]
    public void A_point_is_run_once_whether_it_is_asked_for_meanwhile_or_later()
    {
        Join("a", threads: 4);
        _broker.Add(At(1, island: 1), _island);
        Assert.Equal([1, 1], Ask(1));
        _broker.Add(At(1, island: 2), _island);
        Assert.Equal([1], Pass(0));
        Assert.Equal([1], Paid);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_evaluation_of_a_lost_worker_waits_for_it_as_long_as_the_patience_lasts(bool comesBack)
    {
        Node lost = Join("lost");
        _program = (node, x) => node == lost ? null : Value(x);
        Ask(1);
        Join("other");
        Lose(lost);
        Assert.Empty(Pass(Ticks.Patience - 1));
        if (comesBack)
        {
            Join("lost", 1, _underWay[lost][0].Batch.Key);
        }

        Assert.Equal([1], Pass(1));
        Assert.Equal(comesBack ? "lost" : "other", _runs.Single(run => !run.IsCheck).Node);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_resumed_job_waits_for_its_former_workers_as_long_as_the_patience_lasts(bool comesBack)
    {
        Results.KeepWorkers(["early", "late"]);
        Join("early");
        Pass(Ticks.Patience - 2);
        Assert.True(Nodes.AwaitsFormerWorkers);
        Join(comesBack ? "late" : "new");
        Assert.Equal(!comesBack, Nodes.AwaitsFormerWorkers);
        Pass(2);
        Assert.False(Nodes.AwaitsFormerWorkers);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_licence_that_is_busy_one_time_in_five_fails_no_point_and_hides_no_bad_one(int seed)
    {
        var random = new Random(seed);
        Join("a", threads: 4);
        _program = (_, x) => random.Next(5) == 0 ? Error("licence busy") : x % 10 == 0 ? Error("no mesh") : Value(x);
        double[] points = [.. Enumerable.Range(1, 100).Select(x => (double)x)];
        Assert.Equal(100, Ask(points).Concat(Pass(60 * Ticks.InASecond)).Count());

        // A replay is answered from the journal, in order.
        Assert.Equal(points.Select(x => x % 10 == 0 ? double.NaN : x), Ask(points));
        Assert.Contains("licence busy", Assert.Single(Results.ToRecord().Warnings));
    }

    [Theory]
    [InlineData(-1, true)]
    [InlineData(2, false)]
    public void An_error_that_has_passed_before_is_waited_for_through_an_outage(int minutesMore, bool goesOn)
    {
        Join("a");
        Ask(1);
        int errors = 1;
        _program = (_, x) => errors-- > 0 ? Error("licence busy") : Value(x);
        Assert.Equal([2], Ask(2));
        errors = int.MaxValue;
        Assert.Empty(Ask(3).Concat(Pass((Ticks.OutageMinutes + minutesMore) * 60 * Ticks.InASecond)));
        Assert.Equal(goesOn, _stop is null);
        Assert.InRange(_runs.Count, 10, 60);
        errors = 0;
        Assert.True(!goesOn || Pass(61 * Ticks.InASecond) is [3]);
    }

    [Fact]
    public void A_program_that_breaks_for_good_stops_the_job_once_no_better_node_has_joined()
    {
        Join("a");
        Ask(1);
        _program = (_, _) => Error("no such file");
        Assert.Empty(Ask(2).Concat(Pass(Ticks.Patience)));
        Assert.Null(_stop);
        Assert.Empty(Pass(5 * Ticks.InASecond));
        Assert.Contains("now fails even at points that it has answered before", _stop.Cause);
    }

    [Fact]
    public void A_node_that_breaks_is_set_aside_and_its_point_goes_to_another()
    {
        (Node bad, _) = (Join("bad"), Join("good"));
        Ask(1, 2);
        _program = (node, x) => node == bad ? Error("no such file") : Value(x);
        double[] answers = [.. Enumerable.Range(3, 20).SelectMany(x => Ask(x).Concat(Pass(Ticks.InASecond)))];
        Assert.Equal(Enumerable.Range(3, 20).Select(x => (double)x), answers.Order());
        Assert.Equal(NodeHealth.SetAside, bad.Health);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Two_nodes_that_differ_get_no_points_and_stop_the_job_unless_a_third_decides(bool hasThird)
    {
        (Node low, _) = (Join("low"), Join("right"));
        _program = (node, x) => Value(node == low ? 0.98 * x : x);
        Assert.Equal([0.98 * 100], Ask(100));
        Assert.Empty(Ask(200).Concat(Pass(Ticks.Patience - 1)));
        Assert.Null(_stop);
        if (!hasThird)
        {
            Pass(1);
            Assert.Matches("on right y = 100, not 98 as on low, and there is no majority", _stop.Cause);
            return;
        }

        Join("third");
        Assert.Equal([200], Pass(1));
        Assert.Equal([0], _broker.Misled);
        Assert.Equal([100], Ask(100));
        Assert.Contains(Said, line => line.StartsWith("worker low is set aside", StringComparison.Ordinal));
    }

    private double[] Ask(params double[] points)
    {
        Array.ForEach(points, x => _broker.Add(At(x), _island));
        return Pass(0);
    }

    /// <returns>The objectives that the island has been told meanwhile.</returns>
    private double[] Pass(int ticks)
    {
        Settle();
        for (int tick = 0; tick < ticks && _stop is null; tick++)
        {
            Nodes.Tick();
            _broker.ReclaimFromAbsentNodes();
            Settle();
        }

        return [.. Drain(_island).Cast<Evaluated>().Select(answer => answer.Outcomes[0].Objective)];
    }

    // Does all that needs no time to pass, as the coordinator and the workers would.
    private void Settle()
    {
        for (bool isBusy = true; isBusy;)
        {
            _stop ??= _broker.Dispatch()?.Fault;
            isBusy = TakeFromTheJournal() | Nodes.Up.Exists(Work);
        }
    }

    // The journal answers in order, so once it has answered this, it has answered all that came before.
    private bool TakeFromTheJournal()
    {
        Results.Store.Journal.Find(0, [double.NaN], _ => _self.Tell("done"));
        bool hasTaken = false;
        for (object message; (message = _self.ExpectMsg<object>()) is not "done"; hasTaken = true)
        {
            (message as Continuation)?.Run();
            if (message is LookedUp found)
            {
                _broker.Take(found);
            }
            else if (message is Journalled written)
            {
                _broker.Take(written);
            }
        }

        return hasTaken;
    }

    private bool Work(Node node)
    {
        List<Evaluate> held = _underWay[node] = [.. _underWay.GetValueOrDefault(node, []), .. SentTo<Evaluate>(node)];
        return held.RemoveAll(work =>
            {
                double x = work.Batch.Points[0][0];
                if (_program(node, x) is not { } outcome)
                {
                    return false;
                }

                _runs.Add((node.Name, x, work.Batch.Island == EvaluationBatch.Check));
                _broker.Take(new Evaluated(work.Ticket, [outcome]), node);
                return true;
            }) > 0;
    }
}
