namespace IABC.Distributed.Coordinator;

/// <summary>
/// Decides whether a failed evaluation of one external program is the fault of the point, the node or the program.
/// It is told facts, and gives verdicts. docs/faults.md has the rules and their limits.
/// </summary>
/// <remarks>
/// A failure is the point's once it has come as often as <see cref="ErrorKinds"/> asks, and its node has answered an
/// evaluation that began after it. Where the search has none to give, a check does: a point that has answered before. A
/// node that fails a check is down. That is the node's fault if it stays down while another answers, and the program's
/// if all are down.
/// </remarks>
/// <param name="nodes">The job's. It is only read.</param>
/// <param name="queue">Its evaluations. It is only read.</param>
/// <param name="entry">An entry of the job that has this program.</param>
/// <param name="evidence">What the store knows of the program.</param>
internal sealed class ProgramTriage(NodeRegistry nodes, EvaluationQueue queue, int entry, ProgramEvidence evidence)
{
    // A node gets no more points after so many errors in a row: before anything has answered; and later, beyond one for
    // each slot. It is believed that so many points in a row have no value, beyond two for each slot.
    public const int ErrorsAtFirst = 20;
    private const int SpareErrors = 2;
    private const int SpareFailures = 10;

    // A node is given up after so many failed checks, which take two seconds, unless the error has passed before.
    private const int ChecksOfADownNode = 6;
    private const int ChecksAtOnce = 3;

    // A point that meets a failure of its machine so often, although others answer, is its cause.
    private const int MostWants = 40;

    // In ticks: before a point is tried again, and between two checks.
    private const int LongestRetryWait = 2 * Ticks.InASecond;
    private const int LongestCheckWait = 60 * Ticks.InASecond;

    // A replay throws away what was paid for since, so a failure that is more tickets back than this stands.
    private const int RevocableTickets = 100;

    // The waits double up to the longest, and the outage has passed after so many more of those.
    private static readonly int ChecksOfATransient =
        ChecksAtOnce + int.Log2(LongestCheckWait) + Ticks.OutageMinutes * 60 * Ticks.InASecond / LongestCheckWait;

    private readonly List<Verdict> _verdicts = [];
    private readonly Dictionary<Node, NodeStanding> _standings = [];
    private readonly ErrorKinds _kinds = new(evidence.Transients);
    private readonly List<Doubt> _revocable = [];
    private (double[] Point, double Seconds)? _quickest;
    private double[] _latest = [];
    private long? _allDownAt;

    public bool HasAnswered => _quickest is not null;

    private ProblemInfo Problem => evidence.Problem;

    public bool Allows(Node node) =>
        StandingOf(node) is { IsDown: false } standing
        && (
            HasAnswered
                ? standing.Errors < SpareErrors + node.Threads && !HasTooManyFailures(node)
                : standing.Errors < ErrorsAtFirst
        );

    /// <summary>A point is tried again after a wait, and on another node if one works.</summary>
    public bool Allows(Evaluation evaluation, Node node) =>
        Allows(node)
        && nodes.Now >= evaluation.NotBefore
        && (
            evaluation.Errors.LastOrDefault()?.Failed.Node != node
            || !nodes.Able(entry).Exists(other => other != node && StandingOf(other).HasAnswered && Allows(other))
        );

    /// <summary>A point has given values, here or in an earlier process.</summary>
    public void Remember(double[] point, double seconds = double.PositiveInfinity)
    {
        _latest = point;
        _quickest = _quickest?.Seconds <= seconds ? _quickest : (point, seconds);
    }

    /// <summary>Takes in an evaluation or a check that has ended with an outcome.</summary>
    public Verdict[] Take(Assignment ended)
    {
        NodeStanding standing = StandingOf(ended.Node);
        if (ended.Outcome.Failure is null)
        {
            Outlive(ended.Evaluation.Errors);
        }
        else
        {
            (ended.Evaluation.IsCheck ? standing.Outlived : ended.Evaluation.Errors).Add(DoubtOf(ended));
        }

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
            _verdicts.Add(new Verdict.Retry(ended));
        }
        else
        {
            TakeFailure(ended, standing);
        }

        FindTransients();
        return TakeVerdicts();
    }

    /// <summary>Does what is due, once all waiting evaluations that can be have been given out.</summary>
    public Verdict[] Review()
    {
        foreach (
            (Node node, NodeStanding standing) in _standings.Where(known => known.Key.Health != NodeHealth.Up).ToArray()
        )
        {
            Dismiss(standing, revokes: HasAnswered && !standing.HasAnswered);
            _standings.Remove(node);
        }

        List<Node> able = nodes.Able(entry);
        bool areAllDown = able.Count > 0 && able.Select(StandingOf).All(IsGivenUp);
        _allDownAt = areAllDown ? _allDownAt ?? nodes.Now : null;
        if (_allDownAt is { } since && !nodes.MayJoinSince(since))
        {
            Stop(
                StandingOf(able[0]).Down!.Failed,
                HasAnswered
                    ? $"the program of {Words.Quote(Problem.Name)} now fails even at points that it has "
                        + "answered before. Its failures since are forgotten, so mend it and repeat the command."
                    : $"the first {ErrorsAtFirst} evaluations of {Words.Quote(Problem.Name)} all failed."
            );
        }
        else
        {
            able.ForEach(HasAnswered ? CheckIfDue : PresumeIfDue);
        }

        return TakeVerdicts();
    }

    private static string Describe(Outcome failed) => failed.Failure ?? "the program printed no value.";

    private static string KindOf(Assignment failed) => ErrorKinds.Of(Describe(failed.Outcome));

    // In ticks: none at first, and then 1, 2, 4 ...
    private static int WaitAfter(int failures, int longest) =>
        failures < 1 ? 0 : (int)Math.Min(longest, 1L << Math.Min(failures - 1, 30));

    private Verdict[] TakeVerdicts()
    {
        Verdict[] verdicts = [.. _verdicts];
        _verdicts.Clear();
        return verdicts;
    }

    private void Stop(Assignment last, string cause) =>
        _verdicts.Add(
            new Verdict.Stop(
                new(FaultKind.Program, $"{cause} The last: {Describe(last.Outcome)}", []),
                last.Evaluation.Batch.Run
            )
        );

    private NodeStanding StandingOf(Node node) =>
        _standings.TryGetValue(node, out NodeStanding? standing) ? standing : _standings[node] = new();

    private bool HasTooManyFailures(Node node) => StandingOf(node).Failures >= SpareFailures + 2 * node.Threads;

    private Doubt DoubtOf(Assignment failed) => new(failed, queue.LastTicket, nodes.Now);

    private bool MayRecover(NodeStanding standing) =>
        HasAnswered
        && standing.Down is { Failed: var check }
        && (check.Outcome.IsOfMachine ? standing.HasAnswered : _kinds.IsTransient(KindOf(check)));

    private bool IsGivenUp(NodeStanding standing) =>
        standing.FailedChecks >= (MayRecover(standing) ? ChecksOfATransient : ChecksOfADownNode);

    private void Outlive(List<Doubt> errors)
    {
        errors.ForEach(error => _standings.GetValueOrDefault(error.Failed.Node)?.Outlived.Add(error));
        errors.Clear();
    }

    // An error that another node does not have may be a lasting one of its own node, until that has answered again.
    private void FindTransients()
    {
        foreach (NodeStanding standing in _standings.Values.Where(standing => standing.Outlived.Count > 0))
        {
            foreach (Doubt gone in standing.Outlived.Where(error => error.LastTicket < standing.LastAnswer))
            {
                string kind = KindOf(gone.Failed);
                _kinds.CountGone();
                evidence.CountTransient(kind);
                foreach (Doubt early in _revocable.FindAll(accepted => KindOf(accepted.Failed) == kind))
                {
                    _revocable.Remove(early);
                    _verdicts.Add(new Verdict.Revoke(early.Failed));
                }
            }

            standing.Outlived.RemoveAll(error => error.LastTicket < standing.LastAnswer);
        }
    }

    private void TakeValues(Assignment ended, NodeStanding standing)
    {
        Remember(ended.Evaluation.Batch.Points[0], ended.Answer!.Seconds);
        _kinds.CountAnswer();
        _revocable.RemoveAll(accepted => queue.LastTicket - accepted.LastTicket > RevocableTickets);
        standing.HasAnswered = true;
        standing.Failures = standing.Errors = 0;
        if (ended.IsHandedIn)
        {
            // It began long before its ticket.
            return;
        }

        standing.LastAnswer = Math.Max(standing.LastAnswer, ended.Ticket);
        if (ended.Ticket > standing.Down?.LastTicket)
        {
            (standing.Down, standing.FailedChecks, standing.OthersAnsweredAt) = (null, 0, null);
        }

        foreach (NodeStanding down in _standings.Values.Where(other => ended.Ticket > other.Down?.LastTicket))
        {
            down.OthersAnsweredAt ??= queue.LastTicket;
        }

        Doubt[] cleared = [.. standing.Doubts.TakeWhile(doubt => doubt.LastTicket < ended.Ticket)];
        standing.Doubts.RemoveRange(0, cleared.Length);
        Array.ForEach([.. cleared.Where(doubt => !doubt.IsAccepted)], Judge);
    }

    // The node works now, but may not have a moment ago.
    private void Judge(Doubt cleared)
    {
        Assignment failed = cleared.Failed;
        if (failed.Outcome.Failure is not null)
        {
            string kind = KindOf(failed);
            if (++failed.Evaluation.Strikes < Math.Max(failed.IsHandedIn ? 2 : 1, _kinds.TimesNeeded(kind)))
            {
                Retry(failed, LongestRetryWait);
                return;
            }

            _kinds.CountAccepted(kind);
            _revocable.AddRange(_kinds.IsTransient(kind) ? [] : [DoubtOf(failed)]);
        }

        _verdicts.Add(new Verdict.Accept(failed));
    }

    private void Retry(Assignment failed, int longestWait) =>
        _verdicts.Add(
            new Verdict.Retry(failed, nodes.Now + WaitAfter(failed.Evaluation.Errors.Count - 2, longestWait))
        );

    private void TakeFailure(Assignment failed, NodeStanding standing)
    {
        bool isError = failed.Outcome.Failure is not null;
        standing.Failures++;
        standing.Errors = isError ? standing.Errors + 1 : 0;
        standing.LastFailure = failed;
        if (failed.Outcome.IsOfMachine)
        {
            TakeFailureOfMachine(failed, standing);
            return;
        }

        // Only the last two tries at a point need their node shown to be working.
        if (
            isError
            && standing.HasAnswered
            && Allows(failed.Node)
            && failed.Evaluation.Strikes + 2 < _kinds.TimesNeeded(KindOf(failed))
        )
        {
            failed.Evaluation.Strikes++;
            Retry(failed, LongestRetryWait);
            return;
        }

        // "No value" is the program's own word on the point, and simulators say it too often for each to be checked.
        standing.Doubts.Add(DoubtOf(failed));
        bool isBelieved = HasAnswered
            ? standing.HasAnswered && !HasTooManyFailures(failed.Node)
            : nodes.Able(entry).Count == 1;
        if (!isError && isBelieved)
        {
            Believe(standing.Doubts[^1]);
        }
    }

    private void TakeFailureOfMachine(Assignment failed, NodeStanding standing)
    {
        if (HasAnswered)
        {
            TakeDown(failed, standing);
            if (failed.Evaluation.Errors.Count(error => error.Failed.Outcome.IsOfMachine) >= MostWants)
            {
                Stop(
                    failed,
                    $"one point of {Words.Quote(Problem.Name)} has failed {MostWants} times for want of "
                        + "something on its machine. Mend that and repeat the command."
                );
            }
        }

        Retry(failed, longestWait: 1);
    }

    private void Believe(Doubt doubt)
    {
        doubt.IsAccepted = true;
        _verdicts.Add(new Verdict.Accept(doubt.Failed));
    }

    private void TakeFailedCheck(Assignment check, NodeStanding standing)
    {
        TakeDown(check, standing);
        standing.FailedChecks++;
        if (IsGivenUp(standing) && check.Ticket > standing.OthersAnsweredAt)
        {
            string cause = $"its program fails at a point that another node can evaluate: {Describe(check.Outcome)}";
            _verdicts.Add(new Verdict.SetAside(check.Node, cause));
        }
        else if (standing.FailedChecks == ChecksOfADownNode && MayRecover(standing))
        {
            _verdicts.Add(new Verdict.Wait(check.Node, Describe(check.Outcome)));
        }
    }

    private void TakeDown(Assignment failed, NodeStanding standing)
    {
        if (!standing.IsDown && !_kinds.IsTransient(KindOf(failed)))
        {
            _verdicts.Add(new Verdict.Down(failed.Node, Describe(failed.Outcome)));
            _kinds.Distrust();
        }

        standing.Down = DoubtOf(failed);
        Dismiss(standing, revokes: !_kinds.IsTransient(KindOf(failed)));
    }

    private void Dismiss(NodeStanding standing, bool revokes)
    {
        foreach (Doubt doubt in standing.Doubts.Where(doubt => revokes || !doubt.IsAccepted))
        {
            _verdicts.Add(doubt.IsAccepted ? new Verdict.Revoke(doubt.Failed) : new Verdict.Retry(doubt.Failed));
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
        int underWay = queue.LastTicketOf(node, Problem);
        long waited = nodes.Now - open.At;
        bool isDue = standing switch
        {
            { IsDown: false } => underWay == 0 || waited > 1,
            { OthersAnsweredAt: not null } when !MayRecover(standing) => true,
            _ when IsGivenUp(standing) =>
                standing.OthersAnsweredAt is not null || (_allDownAt is not null && waited >= LongestRetryWait),
            _ => waited >= WaitAfter(standing.FailedChecks + 1 - ChecksAtOnce, LongestCheckWait),
        };
        if (isDue && underWay <= open.LastTicket)
        {
            // One point that stops answering may be a matter of that point.
            double[] point = standing.FailedChecks % 2 == 0 ? _quickest!.Value.Point : _latest;
            _verdicts.Add(new Verdict.Check(node, open.Failed.Evaluation.Batch.Run, point));
        }
    }

    // There is no point to check with, so the search must be told of the failures to propose others.
    private void PresumeIfDue(Node node)
    {
        NodeStanding standing = StandingOf(node);
        if (standing is { Errors: >= ErrorsAtFirst, IsDown: false } && queue.LastTicketOf(node, Problem) == 0)
        {
            TakeDown(standing.LastFailure!, standing);
            standing.FailedChecks = ChecksOfADownNode;
        }
        else if (standing.Doubts.Count > 0 && !queue.IsBusyWith(Problem) && !_verdicts.OfType<Verdict.Retry>().Any())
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
                    _verdicts.Add(new Verdict.Presume(doubt.Failed));
                }
            }
        }
    }
}
