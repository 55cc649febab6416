using System.Diagnostics;
using Akka.Actor;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;
using static IABC.Distributed.Coordinator.EvaluationPhase;

namespace IABC.Distributed.Coordinator;

/// <summary>The journal has been asked for an evaluation.</summary>
internal sealed record LookedUp(Evaluation Evaluation, Outcome[]? Outcomes);

/// <summary>An evaluation's outcome is on disk. With cases, the point is whole only after the last of them.</summary>
internal sealed record Journalled(Assignment Assignment, KnownPoint? Whole);

/// <summary>
/// Takes each evaluation of the coordinator's own runs from the island's request to its answer: through the journal,
/// the queue and, if it fails, the finding of whose fault that is. Nothing else writes to the journal.
/// </summary>
/// <param name="results">The job's.</param>
/// <param name="nodes">The job's.</param>
/// <param name="workload">Has the job's models.</param>
/// <param name="self">The coordinator, which passes the journal's answers back.</param>
internal sealed class EvaluationBroker(JobResults results, NodeRegistry nodes, Workload workload, IActorRef self)
{
    private readonly EvaluationQueue _queue = new(results.Job, nodes);
    private readonly Dictionary<string, Program> _programs = [];
    private readonly Dictionary<Evaluation, Assignment> _presumed = [];
    private (Fault Fault, int Run)? _broken;

    /// <summary>
    /// The runs whose search was told of an outcome that was not the point's. The caller replays them.
    /// </summary>
    public HashSet<int> Misled { get; } = [];

    /// <inheritdoc cref="Scheduler.UnderWay"/>
    public IEnumerable<(Node Node, double Seconds)> UnderWay =>
        _queue
            .Assignments.Where(held => held is { Answer: null, Node.IsPresent: true })
            .Select(held => (held.Node, Stopwatch.GetElapsedTime(held.SentAt).TotalSeconds));

    private Journal Journal => results.Store!.Journal;

    /// <summary>Whether a run's state rests on an outcome that is not yet decided, and so must not be stored.</summary>
    public bool IsInDoubt(int run) => PresumedOf(run).Any() || ProgramOf(run)?.Checks.IsInDispute == true;

    /// <summary>Whether an entry's runs may begin.</summary>
    public bool IsReady(int entry) => ProgramOf(entry * results.Job.Runs)?.Checks.IsReady != false;

    /// <summary>A run begins, or goes on.</summary>
    public void Begin(RunRecord run)
    {
        ProgramOf(run.Id)?.Folders?.Begin(run.Id);
        Vouch(run);
    }

    /// <summary>Takes a run's best point from before this process as one that its program can evaluate.</summary>
    public void Vouch(RunRecord run)
    {
        ProgramOf(run.Id)?.Runs.Add(run.Id);
        if (!run.Score.IsFailed && run.Evaluations > 0)
        {
            ProgramOf(run.Id)?.Triage.Remember(run.X);
        }
    }

    public void Add(EvaluationBatch asked, IActorRef asker)
    {
        // Under noise, another draw at the same point is another evaluation.
        EvaluationBatch batch = asked;
        if (ProgramOf(asked.Run) is { } program)
        {
            batch = asked with { Points = [program.Model.AsGiven(asked.Points[0])] };
            batch = results.Job.EntryOf(batch.Run).Settings.Noisy ? batch : batch.Shared(program.FirstRun);
        }

        if (_queue.Add(new Request(batch, asker)) is not { } evaluation)
        {
            return;
        }

        if (results.HasJournal(batch.Run))
        {
            Journal.Find(batch, asked.Points, outcomes => self.Tell(new LookedUp(evaluation, outcomes)));
        }
        else
        {
            _queue.Enqueue(evaluation);
        }
    }

    public void Take(LookedUp found)
    {
        if (found.Outcomes is null)
        {
            _queue.Enqueue(found.Evaluation);
            return;
        }

        if (found.Outcomes[0].HasValues)
        {
            ProgramOf(found.Evaluation.Batch.Run)?.Triage.Remember(found.Evaluation.Batch.Points[0]);
        }

        Answer(found.Evaluation, new(0, found.Outcomes));
    }

    public void Take(Journalled written)
    {
        (int run, int island, _, _) = written.Assignment.Evaluation.Batch;
        if (written.Whole is { } probe && island == EvaluationBatch.Explaining)
        {
            ProgramOf(run)?.Folders?.Drop(probe.X);
        }
        else if (written.Whole is { } point)
        {
            ProgramOf(run)?.Folders?.Take(run, point);
        }

        Answer(written.Assignment.Evaluation, written.Assignment.Answer!);
    }

    public void Take(Evaluated answer, Node node)
    {
        if (_queue.Find(answer.Ticket) is not { } ended || ended.Node != node)
        {
            node.Worker.Tell(new Release(answer.Ticket));
        }
        else if (ended is { Answer: null, Evaluation.Phase: not Settled, Node.Differs: false })
        {
            ended.Answer = answer;
            Take(ended);
        }
    }

    /// <summary>The node does not hold this ticket after all.</summary>
    public void Requeue(int ticket)
    {
        if (_queue.Find(ticket) is { } missing)
        {
            Requeue(missing);
        }
    }

    /// <summary>
    /// A program's evaluations wait for a node that may come back with them. Others are quick to repeat.
    /// </summary>
    public void ReclaimFromAbsentNodes()
    {
        Assignment[] abandoned =
        [
            .. _queue.Assignments.Where(held =>
                held is { Node: { IsPresent: false } or { Differs: true }, Evaluation.Phase: not Settled }
                && !(held.Evaluation is { IsOfProgram: true, IsCheck: false } && nodes.MayReturn(held.Node))
            ),
        ];
        foreach (Assignment held in abandoned)
        {
            if (held is { Node.Health: NodeHealth.Lost, Evaluation.Assignments.Count: 1 })
            {
                AttemptsOf(held.Evaluation).Died(held.Node);
            }

            Requeue(held);
        }

        GiveUpHopeless();
    }

    /// <summary>Gives out what waits and the checks that are due, and finishes the runs that are confirmed.</summary>
    /// <returns>The fault that stops the job, if a program is broken.</returns>
    public (Fault Fault, int Run)? Dispatch()
    {
        foreach (Program program in _programs.Values)
        {
            Array.ForEach(program.Checks.Review(), FinishConfirmed);
            Array.ForEach(program.Folders?.Review() ?? [], run => results.Finish(run));
            _broken ??= program.Checks.Stop is { } cause ? (new(FaultKind.Program, cause, []), program.FirstRun) : null;
        }

        HandOut();
        foreach (Program program in _programs.Values)
        {
            Array.ForEach(program.Triage.Review(), CarryOut);
        }

        HandOut();
        return _broken;
    }

    /// <summary>A run has come to its end.</summary>
    /// <returns>False if it must be replayed, because what it was told can now be checked.</returns>
    public bool Settle(RunRecord run)
    {
        if (PresumedOf(run.Id).Any() && ProgramOf(run.Id)!.Triage.HasAnswered && run.Stopped != StopReason.Time)
        {
            Misled.Add(run.Id);
            return false;
        }

        Array.ForEach([.. PresumedOf(run.Id)], Accept);
        return true;
    }

    /// <summary>Finishes a settled run: now, or once its answer is confirmed.</summary>
    public void Finish(RunRecord run)
    {
        if (ProgramOf(run.Id)?.Checks.Hold(run) == true)
        {
            results.Update(run with { Stopped = StopReason.Interrupted });
        }
        else
        {
            FinishConfirmed(run);
        }
    }

    /// <returns>Whether a run was waiting for its answer's check or folder. It no longer is.</returns>
    public bool Forget(int run) =>
        ProgramOf(run) is { } program && (program.Checks.Forget(run) || program.Folders?.Forget(run) == true);

    /// <summary>Forgets what a run has asked for. If it is to be replayed, what has begun goes on.</summary>
    public void Drop(int run, bool isReplayed)
    {
        foreach (Evaluation evaluation in _queue.Open.Where(open => !open.IsCheck).ToArray())
        {
            int dropped = evaluation.Requests.RemoveAll(IsOfRun) + evaluation.Told.RemoveAll(IsOfRun);
            if (evaluation.Told is not [])
            {
                continue;
            }

            _presumed.Remove(evaluation);
            bool hasBegun = evaluation.Assignments.Count + evaluation.Errors.Count > 0 || evaluation.Phase == InDoubt;
            if (
                (dropped > 0 || evaluation.Batch.Run == run)
                && evaluation is { Requests: [], Phase: not Settled }
                && !(isReplayed && hasBegun)
            )
            {
                results.CountChecks(evaluation.Phase == InDoubt ? 1 : 0);
                _queue.Close(evaluation);
            }
        }

        bool IsOfRun(Request request) => request.Batch.Run == run;
    }

    /// <summary>The job stops. The failures that are still undecided were paid for, but enter no run.</summary>
    public void Abandon() => results.CountChecks(_queue.Open.Count(evaluation => evaluation.Phase == InDoubt));

    private void FinishConfirmed(RunRecord run)
    {
        if (ProgramOf(run.Id)?.Folders is { } folders)
        {
            results.Update(run with { Stopped = StopReason.Interrupted });
            folders.Hold(run);
        }
        else
        {
            results.Finish(run);
        }
    }

    private IEnumerable<Assignment> PresumedOf(int run) =>
        _presumed.Values.Where(failed => failed.Evaluation.Told.Exists(request => request.Batch.Run == run));

    private Program? ProgramOf(int run)
    {
        ProblemInfo problem = results.Job.EntryOf(run).Problem;
        if (!_programs.TryGetValue(problem.Name, out Program? program) && problem.Kind == SourceKind.Program)
        {
            var model = (ProgramProblem)workload.ProblemOf(run);
            var triage = new ProgramTriage(nodes, _queue, results.Job.EntryIndexOf(run), results.EvidenceOf(run));
            var checks = new CrossChecks(results, nodes, _queue, triage, run, model, self);
            int first = results.Job.RunsOf(problem).First;
            FolderKeeper? folders = model.Command.Best is null ? null : new(results, nodes, _queue, model, first, self);
            _programs[problem.Name] = program = new(model, first, triage, checks, folders);
            Journal.Models[problem.Name] = model;
            checks.Struck += _ => folders?.Distrust();
            checks.Struck += runs => Misled.UnionWith([.. runs, .. _programs[problem.Name].Runs]);
        }

        return program;
    }

    private Attempts AttemptsOf(Evaluation evaluation) =>
        evaluation.Attempts ??= new(nodes, results.Job.EntryIndexOf(evaluation.Batch.Run), least: 1);

    private void HandOut() =>
        _queue.HandOut(
            (evaluation, node) =>
                evaluation.Attempts?.Allows(node) != false
                && (
                    ProgramOf(evaluation.Batch.Run) is not { } program
                    || (!program.Checks.IsInDispute && program.Triage.Allows(evaluation, node))
                )
        );

    private void Take(Assignment ended)
    {
        Evaluation evaluation = ended.Evaluation;
        if (ended.Answer!.Outcomes.Length != evaluation.Batch.Points.Length)
        {
            if (ended.Answer.Fault is { } fault)
            {
                AttemptsOf(evaluation).Threw(ended.Node, fault);
            }

            Requeue(ended);
            GiveUpHopeless();
            return;
        }

        SpanKind kind = ended.Outcome.HasValues ? SpanKind.Done : SpanKind.Failed;
        results.Timeline.Add(ended.Node, ended.Answer.Seconds, kind);
        ended.Node.HasDone[results.Job.EntryIndexOf(evaluation.Batch.Run)] = true;
        evaluation.Attempts?.Succeeded(ended.Node);
        if (ProgramOf(evaluation.Batch.Run) is not { } program)
        {
            Action<Assignment> take = results.HasJournal(evaluation.Batch.Run)
                ? Accept
                : _ => Answer(evaluation, ended.Answer);
            take(ended);
            return;
        }

        if (evaluation.IsCheck)
        {
            results.CountChecks(1);
            _queue.Close(evaluation);
            program.TakeCheck(evaluation, ended.Outcome);
        }
        else if (ended.Outcome.HasValues)
        {
            Accept(ended);
            program.Checks.TakeResult(ended);
        }
        else
        {
            evaluation.Phase = InDoubt;
        }

        // The best point of earlier work may never have answered, so its failure says nothing of the node.
        if (program.Triage.HasAnswered || !evaluation.IsCheck)
        {
            Array.ForEach(program.Triage.Take(ended), CarryOut);
        }

        if (evaluation.Phase != Settled)
        {
            _queue.Release(ended);
            _queue.Enqueue(evaluation);
        }
    }

    private void CarryOut(Verdict verdict)
    {
        switch (verdict)
        {
            case Verdict.Revoke(var failed):
                Journal.Remove(failed.ToRows()[0]);
                results.CountChecks(1);
                Misled.UnionWith(ProgramOf(failed.Evaluation.Batch.Run)!.Runs);
                _queue.Close(failed.Evaluation);
                break;
            case Verdict.OnFailure({ Evaluation: var old }) when !_queue.IsOpen(old) || old.Phase == Settled:
                break;
            case Verdict.Accept(var failed):
                Accept(failed);
                break;
            case Verdict.Presume({ Evaluation: var evaluation } failed):
                _presumed[evaluation] = failed;
                evaluation.Requests.ForEach(request => request.Asker.Tell(failed.Answer!));
                evaluation.Told.AddRange(evaluation.Requests);
                evaluation.Requests.Clear();
                break;
            case Verdict.Retry({ Evaluation: var evaluation }, var notBefore):
                (evaluation.Phase, evaluation.NotBefore) = (Unanswered, notBefore);
                results.CountChecks(1);
                _queue.Enqueue(evaluation);
                break;
            case Verdict.Check(var node, var run, var point):
                _queue.Check(node, run, point);
                break;
            case Verdict.Down(var node, var cause):
                nodes.ReportDown(node, cause);
                break;
            case Verdict.Wait(var node, var cause):
                nodes.ReportWait(node, cause);
                break;
            case Verdict.SetAside(var node, var cause):
                nodes.SetAside(node, cause);
                break;
            case Verdict.Stop(var fault, var run):
                _broken ??= (fault, run);
                break;
        }
    }

    // The slot is held until the outcome is on disk.
    private void Accept(Assignment ended)
    {
        Evaluation evaluation = ended.Evaluation;
        evaluation.Phase = Settled;
        if (_presumed.Remove(evaluation) && ended.Outcome.Failure is null)
        {
            Misled.UnionWith(evaluation.Told.Select(request => request.Batch.Run));
        }

        nodes.Warn(ended.Outcome.HasSentinel ? Outcome.SentinelNote : null);
        Journal.Add(ended.ToRows(), whole => self.Tell(new Journalled(ended, whole)));
    }

    private void Answer(Evaluation evaluation, Evaluated answer)
    {
        // A run's journal has each of its points, also one that another run has paid for.
        foreach (Request request in evaluation.Requests.Concat(evaluation.Told))
        {
            if (request.Batch.Run != evaluation.Batch.Run)
            {
                Journal.Share(request.Batch);
            }
        }

        evaluation.Requests.ForEach(request => request.Asker.Tell(answer));
        _queue.Close(evaluation);
    }

    private void Requeue(Assignment lost)
    {
        _queue.Release(lost);
        if (lost.Evaluation.IsCheck)
        {
            _queue.Close(lost.Evaluation);
            ProgramOf(lost.Evaluation.Batch.Run)!.TakeCheck(lost.Evaluation, null);
        }
        else if (_queue.Enqueue(lost.Evaluation))
        {
            results.Retries++;
        }
    }

    private void GiveUpHopeless()
    {
        foreach (Evaluation evaluation in _queue.Waiting.Where(waiting => waiting.Attempts is not null).ToArray())
        {
            if (evaluation.Attempts!.Verdict is { } fault)
            {
                Answer(evaluation, new(0, [], fault));
            }
        }
    }

    private sealed record Program(
        ProgramProblem Model,
        int FirstRun,
        ProgramTriage Triage,
        CrossChecks Checks,
        FolderKeeper? Folders
    )
    {
        /// <summary>Those that have begun here. Any of them may have been told any of the program's outcomes.</summary>
        public HashSet<int> Runs { get; } = [];

        public void TakeCheck(Evaluation check, Outcome? outcome)
        {
            Checks.TakeCheck(check, outcome);
            Folders?.TakeCheck(check);
        }
    }
}
