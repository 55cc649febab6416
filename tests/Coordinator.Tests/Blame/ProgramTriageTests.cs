namespace IABC.Distributed.Coordinator.Tests;

public class ProgramTriageTests : ProgramRig
{
    private readonly EvaluationQueue _queue;
    private readonly ProgramTriage _triage;
    private readonly Node _a;

    public ProgramTriageTests()
    {
        _queue = new(Request.Job, Nodes);
        _triage = new(Nodes, _queue, 0, Results.EvidenceOf(0));
        _a = Join("a");
    }

    [Fact]
    public void No_value_is_believed_at_once_from_a_node_that_has_answered()
    {
        Assert.Empty(Run(1, Value(1)));
        Assert.IsType<Verdict.Accept>(Assert.Single(Run(2, Value(double.NaN))));
    }

    [Fact]
    public void Before_any_answer_an_error_is_only_presumed_to_be_the_points()
    {
        Assert.Empty(Run(1, Error("no mesh")));
        Assert.IsType<Verdict.Presume>(Assert.Single(_triage.Review()));
    }

    [Fact]
    public void A_new_error_must_come_four_times_the_last_two_with_a_check_that_answers()
    {
        Run(1, Value(1));
        Assert.IsType<Verdict.Retry>(Assert.Single(Run(2, Error("no mesh"))));
        Assert.IsType<Verdict.Retry>(Assert.Single(Run(2, Error("no mesh"))));
        Assert.Empty(Run(2, Error("no mesh")));
        Assert.IsType<Verdict.Retry>(Assert.Single(Check(Value(1))));
        Assert.Empty(Run(2, Error("no mesh")));
        Assert.IsType<Verdict.Accept>(Assert.Single(Check(Value(1))));
    }

    [Fact]
    public void A_failure_on_a_node_that_then_fails_its_check_is_not_the_points()
    {
        Run(1, Value(1));
        Run(2, Error("no mesh"));
        Run(2, Error("no mesh"));
        Run(2, Error("no mesh"));
        Verdict[] verdicts = Check(Error("no mesh"));
        Assert.Equal([typeof(Verdict.Down), typeof(Verdict.Retry)], verdicts.Select(verdict => verdict.GetType()));
        Assert.False(_triage.Allows(_a));
        Check(Value(1));
        Assert.True(_triage.Allows(_a));
    }

    [Fact]
    public void A_failure_of_the_machine_is_never_accepted_and_stops_the_job_at_the_fortieth_at_one_point()
    {
        Run(1, Value(1));
        var full = Outcome.Failed("no room", isOfMachine: true);
        for (int time = 1; time < 40; time++)
        {
            Assert.IsType<Verdict.Retry>(Assert.Single(Run(2, full).OfType<Verdict.OnFailure>()));
            Assert.Empty(Check(Value(1)));
        }

        Assert.Contains(Run(2, full), verdict => verdict is Verdict.Stop);
    }

    [Fact]
    public void An_accepted_error_is_revoked_when_its_kind_goes_away_at_another_point()
    {
        Run(1, Value(1));
        Run(2, Error("busy 1"));
        Run(2, Error("busy 1"));
        Run(2, Error("busy 1"));
        Check(Value(1));
        Run(2, Error("busy 1"));
        Assert.IsType<Verdict.Accept>(Assert.Single(Check(Value(1))));
        Run(3, Error("busy 2"));
        Verdict.Revoke revoked = Assert.Single(Run(3, Value(3)).OfType<Verdict.Revoke>());
        Assert.Equal([2], revoked.Failed.Evaluation.Batch.Points[0]);
    }

    // The node evaluates a point, again if that has failed before.
    private Verdict[] Run(double x, Outcome outcome)
    {
        _queue.Add(new(At(x), TestActor));
        Evaluation evaluation = _queue.Open.Single(open => open.Key == At(x).Key);
        evaluation.Phase = EvaluationPhase.Unanswered;
        _queue.Enqueue(evaluation);
        _queue.HandOut((_, _) => true);
        return End(evaluation, outcome);
    }

    // The node does the check that the triage now asks for.
    private Verdict[] Check(Outcome outcome)
    {
        (Node node, int run, double[] point) = Assert.IsType<Verdict.Check>(Assert.Single(_triage.Review()));
        Assert.Equal([1], point);
        return End(_queue.Check(node, run, point), outcome);
    }

    private Verdict[] End(Evaluation evaluation, Outcome outcome)
    {
        Assignment ended = Assert.Single(evaluation.Assignments);
        ended.Answer = new(ended.Ticket, [outcome]);
        evaluation.Phase = EvaluationPhase.InDoubt;
        _queue.Release(ended);
        return _triage.Take(ended);
    }
}
