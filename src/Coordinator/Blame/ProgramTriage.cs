namespace IABC.Distributed.Coordinator;

/// <summary>
/// Decides whether a failed evaluation of one external program is the fault of the point, the node or the program.
/// docs/faults.md gives the rules and their limits.
/// </summary>
/// <remarks>
/// A failure is the point's once its node has answered an evaluation that began after it. Where the search has none to
/// give, a check does: a point that has answered before. A node that fails a check is down. That is the node's fault if
/// it stays down while another answers, and the program's if all are down.
/// </remarks>
/// <param name="nodes">The job's.</param>
/// <param name="queue">Its evaluations.</param>
/// <param name="entry">An entry of the job that has this program.</param>
/// <param name="problem">The program's model.</param>
/// <param name="actions">Is told what to do.</param>
internal sealed class ProgramTriage(
    NodeRegistry nodes,
    EvaluationQueue queue,
    int entry,
    ProblemInfo problem,
    ITriageActions actions
)
{
    // A node gets no more points after so many errors in a row: before anything has answered; and later, beyond one for
    // each slot. It is believed that so many points in a row have no value, beyond two for each slot.
    private const int ErrorsAtFirst = 20;
    private const int SpareErrors = 2;
    private const int SpareFailures = 10;

    // One point that stops answering may be a matter of that point.
    private const int ChecksOfADownNode = 2;
    private const int TicksBetweenChecks = 8;

    private readonly Dictionary<Node, NodeStanding> _standings = [];

    // The causes for which a point has failed twice, on a node that was working.
    private readonly HashSet<string> _causesOfPoints = [];
    private (double[] Point, double Seconds)? _quickest;
    private double[] _latest = [];
    private long? _allDownAt;

    public bool HasAnswered => _quickest is not null;

    public bool Allows(Node node) =>
        StandingOf(node) is { IsDown: false } standing
        && (
            HasAnswered
                ? standing.Errors < SpareErrors + node.Threads && !HasTooManyFailures(node)
                : standing.Errors < ErrorsAtFirst
        );

    /// <summary>A point has given values, here or in an earlier process.</summary>
    public void Remember(double[] point, double seconds = double.PositiveInfinity)
    {
        _latest = point;
        _quickest = _quickest?.Seconds <= seconds ? _quickest : (point, seconds);
    }

    /// <summary>Takes in an evaluation or a check that has ended with an outcome.</summary>
    public void Take(Assignment ended)
    {
        NodeStanding standing = StandingOf(ended.Node);
        if (ended.Outcome.HasValues)
        {
            TakeValues(ended, standing);
        }
        else if (ended.Evaluation.IsCheck)
        {
            TakeFailedCheck(ended, standing);
        }
        else if (standing.IsDown)
        {
            actions.Apply(Verdict.Retry, ended);
        }
        else
        {
            TakeFailure(ended, standing);
        }
    }

    /// <summary>Does what is due, once all waiting evaluations that can be have been given out.</summary>
    /// <returns>The fault that stops the job, if the program is broken.</returns>
    public (Fault Fault, int Run)? Review()
    {
        foreach (
            (Node node, NodeStanding standing) in _standings.Where(known => known.Key.Health != NodeHealth.Up).ToArray()
        )
        {
            Dismiss(standing, revokes: HasAnswered && !standing.HasAnswered);
            _standings.Remove(node);
        }

        List<Node> able = nodes.Able(entry);
        bool areAllDown = able.Count > 0 && able.TrueForAll(node => StandingOf(node).FailedChecks >= ChecksOfADownNode);
        _allDownAt = areAllDown ? _allDownAt ?? nodes.Ticks : null;
        if (_allDownAt is { } since && !nodes.MayJoinSince(since))
        {
            Assignment last = StandingOf(able[0]).Down!.Failed;
            return (Broken(last), last.Evaluation.Batch.Run);
        }

        able.ForEach(HasAnswered ? CheckIfDue : PresumeIfDue);
        return null;
    }

    // The kind of error and the last line that the program printed, which differs from point to point by its numbers.
    private static string CauseOf(string failure) =>
        failure.Split('\n') is var lines ? lines[0] + string.Concat(lines[^1].Where(char.IsLetter)) : "";

    private static string Describe(Outcome failed) => failed.Failure ?? "the program printed no value.";

    private NodeStanding StandingOf(Node node) =>
        _standings.TryGetValue(node, out NodeStanding? standing) ? standing : _standings[node] = new();

    private bool HasTooManyFailures(Node node) => StandingOf(node).Failures >= SpareFailures + 2 * node.Threads;

    private Doubt DoubtOf(Assignment failed) => new(failed, queue.LastTicket, nodes.Ticks);

    private void TakeValues(Assignment ended, NodeStanding standing)
    {
        Remember(ended.Evaluation.Batch.Points[0], ended.Answer!.Seconds);
        standing.HasAnswered = true;
        standing.Failures = standing.Errors = 0;
        if (ended.IsHandedIn)
        {
            // It began long before its ticket.
            return;
        }

        if (ended.Ticket > standing.Down?.LastTicket)
        {
            _standings[ended.Node] = new() { HasAnswered = true };
        }

        foreach (NodeStanding down in _standings.Values.Where(other => ended.Ticket > other.Down?.LastTicket))
        {
            down.OthersAnsweredAt ??= queue.LastTicket;
        }

        Doubt[] cleared = [.. standing.Doubts.TakeWhile(doubt => doubt.LastTicket < ended.Ticket)];
        standing.Doubts.RemoveRange(0, cleared.Length);
        foreach (Doubt doubt in cleared.Where(doubt => !doubt.IsAccepted))
        {
            actions.Apply(IsOfItsPoint(doubt.Failed) ? Verdict.Accept : Verdict.Retry, doubt.Failed);
        }
    }

    // The node works now, but may not have a moment ago. So an error of a new kind must come twice.
    private bool IsOfItsPoint(Assignment failed)
    {
        if (failed.Outcome.Failure is not { } failure)
        {
            return true;
        }

        if (failed.Evaluation.HasFailedBefore)
        {
            _causesOfPoints.Add(CauseOf(failure));
            return true;
        }

        failed.Evaluation.HasFailedBefore = true;
        return !failed.IsHandedIn && _causesOfPoints.Contains(CauseOf(failure));
    }

    // "No value" is the program's own word on the point, and simulators say it too often for each to be checked.
    private void TakeFailure(Assignment failed, NodeStanding standing)
    {
        bool isError = failed.Outcome.Failure is not null;
        standing.Failures++;
        standing.Errors = isError ? standing.Errors + 1 : 0;
        standing.Doubts.Add(DoubtOf(failed));
        bool isBelieved = HasAnswered
            ? standing.HasAnswered && !HasTooManyFailures(failed.Node)
            : nodes.Able(entry).Count == 1;
        if (!isError && isBelieved)
        {
            Believe(standing.Doubts[^1]);
        }
    }

    private void Believe(Doubt doubt)
    {
        doubt.IsAccepted = true;
        actions.Apply(Verdict.Accept, doubt.Failed);
    }

    private void TakeFailedCheck(Assignment check, NodeStanding standing)
    {
        if (check.Ticket > standing.OthersAnsweredAt)
        {
            nodes.SetAside(
                check.Node,
                $"its program fails at a point that another node can evaluate: {Describe(check.Outcome)}"
            );
            return;
        }

        TakeDown(check, standing);
        standing.FailedChecks++;
    }

    private void TakeDown(Assignment failed, NodeStanding standing)
    {
        if (!standing.IsDown)
        {
            nodes.ReportDown(failed.Node, Describe(failed.Outcome));
        }

        standing.Down = DoubtOf(failed);
        _causesOfPoints.Clear();
        Dismiss(standing, revokes: true);
    }

    private void Dismiss(NodeStanding standing, bool revokes)
    {
        foreach (Doubt doubt in standing.Doubts.Where(doubt => revokes || !doubt.IsAccepted))
        {
            actions.Apply(doubt.IsAccepted ? Verdict.Revoke : Verdict.Retry, doubt.Failed);
        }

        standing.Doubts.Clear();
    }

    private void CheckIfDue(Node node)
    {
        NodeStanding standing = StandingOf(node);
        Doubt? open = standing.Down
            ?? standing.Doubts.FindLast(doubt => !doubt.IsAccepted || !standing.HasAnswered || !Allows(node));
        if (open is null)
        {
            return;
        }

        // Failures tend to come together, and a tick later one check serves for all.
        int underWay = queue.LastTicketOf(node, problem);
        bool isDue = standing.IsDown
            ? standing.FailedChecks < ChecksOfADownNode
                || standing.OthersAnsweredAt is not null
                || (_allDownAt is not null && nodes.Ticks - open.At >= TicksBetweenChecks)
            : underWay == 0 || nodes.Ticks > open.At + 1;
        if (isDue && underWay <= open.LastTicket)
        {
            actions.Check(
                node,
                open.Failed.Evaluation.Batch.Run,
                standing.FailedChecks % 2 == 0 ? _quickest!.Value.Point : _latest
            );
        }
    }

    // There is no point to check with, so the search must be told of the failures to propose others.
    private void PresumeIfDue(Node node)
    {
        NodeStanding standing = StandingOf(node);
        if (standing is { Errors: >= ErrorsAtFirst, IsDown: false } && queue.LastTicketOf(node, problem) == 0)
        {
            TakeDown(standing.Doubts[^1].Failed, standing);
            standing.FailedChecks = ChecksOfADownNode;
        }
        else if (standing.Doubts.Count > 0 && !queue.IsBusyWith(problem))
        {
            foreach (
                Doubt doubt in standing.Doubts.Where(doubt => !doubt.IsAccepted && !doubt.Failed.Evaluation.IsPresumed)
            )
            {
                if (doubt.Failed.Outcome.Failure is null)
                {
                    Believe(doubt);
                }
                else
                {
                    actions.Apply(Verdict.Presume, doubt.Failed);
                }
            }
        }
    }

    private Fault Broken(Assignment last) =>
        new(
            FaultKind.Program,
            (
                HasAnswered
                    ? $"the program of {Words.Quote(problem.Name)} now fails even at points that it has "
                        + "answered before. Its failures since are forgotten, so mend it and repeat the command."
                    : $"the first {ErrorsAtFirst} evaluations of {Words.Quote(problem.Name)} all failed."
            ) + $" The last: {Describe(last.Outcome)}",
            []
        );
}
