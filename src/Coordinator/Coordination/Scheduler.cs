using Akka.Actor;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// The work of a job between its start and its halt: gives the nodes runs, islands and evaluations as they have room,
/// takes their reports, and takes back what a node has lost.
/// </summary>
internal sealed class Scheduler
{
    private readonly CoordinatorSetup _setup;
    private readonly JobResults _results;
    private readonly NodeRegistry _nodes;
    private readonly RunQueue _runs;
    private readonly HostedRuns _hosted;
    private readonly EvaluationBroker _broker;
    private readonly Parcels _parcels;
    private readonly bool _hostsAny;
    private readonly IActorRef _self;
    private SpreadSolve? _spread;

    public Scheduler(CoordinatorSetup setup, NodeRegistry nodes, IActorContext context)
    {
        bool[] isHosted = HostedRuns.Entries(setup.Results, setup.Workload, setup.Transfer is not null);
        _setup = setup;
        _results = setup.Results;
        _nodes = nodes;
        _runs = new(_results, nodes, isHosted);
        _hosted = new(context, setup.Workload);
        _broker = new(_results, nodes, setup.Workload, context.Self);
        _parcels = new(context.Self);
        _hostsAny = isHosted.Contains(true);
        _self = context.Self;
        setup.Pass?.Cancel();
    }

    /// <summary>What stops the job, with the run in which it arose.</summary>
    public (Fault Fault, int Run)? Stop { get; private set; }

    public int Queued => _runs.Queued;

    /// <summary>Whether every run has reported after a halt, and this node's own evaluations have ended.</summary>
    public bool HasHalted =>
        _hosted.Count == 0 && _nodes.Up.TrueForAll(node => !node.Held.Keys.Any(work => node.IsOwn || IsRun(work)));

    public string[] IslandNodes =>
        _spread?.Hosts.Select(node => node?.Name ?? "").ToArray()
        ?? (_results.Job.IsSolve ? [.. _results.Best.Islands.Select(_ => _setup.NodeName)] : []);

    /// <summary>What the slots hold now: its node, and for how many seconds it has run.</summary>
    public IEnumerable<(Node Node, double Seconds)> UnderWay =>
        _broker.UnderWay.Concat(
            _nodes.Up.SelectMany(node =>
                node.Held.Keys.Where(work => IsInTimeline(work) && _results.SecondsOf(work) > 0)
                    .Select(run => (node, _results.SecondsOf(run)))
            )
        );

    private bool IsExplaining => _setup.Pass?.IsUnderWay == true;

    /// <returns>Whether there may now be work to give out.</returns>
    public bool Take(object message, IActorRef sender)
    {
        switch (message)
        {
            case EvaluationBatch batch
                when batch.Island == EvaluationBatch.Explaining ? IsExplaining : _hosted.Has(batch.Run):
                _broker.Add(batch, sender);
                return true;
            case LookedUp found:
                _broker.Take(found);
                return true;
            case Journalled written:
                _broker.Take(written);
                return true;
            case Continuation next:
                next.Run();
                return true;
            case not null when _hosted.Has(sender):
                return TakeFromHostedRun(message);
            default:
                return _nodes.Of(sender) is { } node && TakeFromNode(_parcels.Unwrap(message!, sender), node);
        }
    }

    /// <summary>Takes back the work of a node that is lost or has left.</summary>
    public void Reclaim(Node node)
    {
        int[] runs = [.. node.Held.Keys.Where(IsRun)];
        Array.ForEach(runs, run => node.Held.Remove(run));
        if (node.Health == NodeHealth.Lost)
        {
            _runs.Died(node, runs);
        }
        else
        {
            Array.ForEach(runs, _runs.Requeue);
        }
    }

    /// <summary>Does what follows from a change of nodes or from the time that has passed.</summary>
    public void Review()
    {
        _parcels.Expire();
        _broker.ReclaimFromAbsentNodes();
        FailHopelessRuns();
        Dispatch();
        foreach (Node node in _runs.Hoarders(_nodes.Up))
        {
            node.Worker.Tell(new TakeBack());
        }
    }

    public void Dispatch()
    {
        List<Node> up = _nodes.Up;
        if (_hostsAny || IsExplaining)
        {
            DispatchHosted(up.Sum(node => node.Threads));
        }

        if (Stop is null && _results.IsComplete && _setup.Pass is { IsUnderWay: false, NeedsSlots: true } pass)
        {
            _broker.Vouch(_results.Best);
            pass.Start(
                _hosted.EvaluatorOf(0, null, hasAnswered: true),
                next => _self.Tell(new Continuation(next)),
                fault => Stop ??= (fault, 0)
            );
        }

        foreach (Node node in up)
        {
            while (_runs.Next(node) is { } run)
            {
                _parcels.Send(node.Worker, run, new AssignRun(run, _results.CheckpointOf(run)));
            }
        }
    }

    /// <summary>Workers go on with their evaluations, for the job to be resumed. This process cannot.</summary>
    public void Halt()
    {
        _setup.Pass?.Cancel();
        _hosted.TellAll(new HaltRuns());
        foreach (Node node in _nodes.Up)
        {
            Array.ForEach([.. _parcels.TopicsFor(node.Worker)], run => _parcels.Cancel(node.Worker, run));
            node.Worker.Tell(new HaltRuns());
        }

        _setup.Workload.Kept.Halt();
    }

    public void End()
    {
        DropMisledRuns();
        _broker.Abandon();
    }

    private bool IsRun(int work) => work < _results.Job.Count;

    // A solve that a node makes whole has all its threads.
    private bool IsInTimeline(int work) => IsRun(work) && !_results.Job.IsSolve;

    private void DispatchHosted(int threads)
    {
        DropMisledRuns();
        if (_broker.Dispatch() is { } broken)
        {
            Stop ??= broken;
        }

        DropMisledRuns();
        while (Stop is null && _hosted.Count < threads && _runs.NextHosted(_broker.IsReady) is { } run)
        {
            _broker.Begin(_results.BestOf(run));
            _hosted.Start(
                run,
                _results.Job.StartOf(run),
                _results.CheckpointOf(run),
                _results.Store?.ArrivalsOf(run),
                hasAnswered: !_results.BestOf(run).Score.IsFailed
            );
            _spread = _setup.Workload.IsAwaited(run)
                ? null
                : new(_setup.Workload.PlanOf(run).Islands, _results, _nodes, _setup.Log);
        }

        if (_spread?.Rebalance() is { } allocation)
        {
            _hosted.TellAll(allocation);
        }

        if (_spread?.Verdict is { } fault)
        {
            Stop ??= (fault, 0);
        }
    }

    // Any checkpoint may hold the wrong failure, so the run starts again, and is answered from the journal. So does
    // an explanation.
    private void DropMisledRuns()
    {
        if (_broker.Misled.Count > 0 && IsExplaining)
        {
            _setup.Pass!.Cancel();
            _broker.Drop(0, isReplayed: true);
        }

        foreach (int run in _broker.Misled.Where(run => !_results.IsSettled(run)))
        {
            _results.ForgetCheckpoint(run);
            if (_hosted.Has(run) || _broker.Forget(run) || _results.Reopened.Remove(run))
            {
                _hosted.Stop(run);
                _broker.Drop(run, isReplayed: true);
                _runs.Requeue(run);
            }
        }

        _broker.Misled.Clear();
    }

    private bool TakeFromHostedRun(object report)
    {
        switch (report)
        {
            case RunUpdate { Best: var best, Checkpoint: var checkpoint }:
                _spread?.Take(best, hasAdvanced: checkpoint is not null);
                _results.Update(best, _broker.IsInDoubt(best.Id) ? null : checkpoint);
                return false;
            case IslandStuck stuck:
                _spread!.Take(stuck);
                break;
            case RunFinished { Record: { Stopped: StopReason.Interrupted } run }:
                _hosted.Stop(run.Id);
                _results.Update(run);
                break;
            case RunFinished { Record: var run } when _broker.Settle(run):
                _spread?.Take(run, hasAdvanced: true);
                EndHosted(run.Id);
                _runs.FinishedHosted(run);
                _broker.Finish(run with { Node = _setup.NodeName });
                break;
            case RunFailed failed:
                EndHosted(failed.Best.Id);
                _results.Update(failed.Best);
                Fail(failed.Best.Id, failed.Fault, "");
                break;
        }

        return true;
    }

    private void EndHosted(int run)
    {
        _hosted.Stop(run);
        _broker.Drop(run, isReplayed: false);
    }

    private bool TakeFromNode(object? report, Node node)
    {
        switch (report)
        {
            case RunUpdate update when node.Held.ContainsKey(update.Best.Id) && IsRun(update.Best.Id):
                _results.Update(update.Best, update.Checkpoint);
                if (update.Checkpoint is not null)
                {
                    _runs.Advanced(update.Best.Id);
                }

                return false;
            case RunFinished { Record: var run } when (uint)run.Id < _results.Job.Count:
                if (run.Stopped == StopReason.Interrupted)
                {
                    _results.Update(run);
                }
                else if (_results.Finish(run with { Node = node.Name }))
                {
                    node.FinishedRuns++;
                    if (IsInTimeline(run.Id))
                    {
                        _results.Timeline.Add(node, run.Seconds, SpanKind.Done);
                    }
                }

                return _runs.Finished(node, run);
            case RunFailed failed when IsRun(failed.Best.Id) && node.Held.Remove(failed.Best.Id):
                _results.Update(failed.Best);
                _runs.Threw(failed.Best.Id, node, failed.Fault);
                FailHopelessRuns();
                return true;
            case TakenBack back:
                _runs.TakeBack(node, back.Runs);
                return true;
            case Evaluated answer:
                _broker.Take(answer, node);
                return true;
            case Pong pong when node.IsPresent:
                int[] missing = node.TakeMissing(pong.Number, pong.Held.Concat(_parcels.TopicsFor(node.Worker)));
                Array.ForEach(missing, work => (IsRun(work) ? _runs.Requeue : (Action<int>)_broker.Requeue)(work));
                return missing.Length > 0;
            default:
                return false;
        }
    }

    private void FailHopelessRuns()
    {
        foreach ((int run, Fault fault, int attempts) in _runs.TakeHopeless())
        {
            Fail(run, fault, $" {attempts} times");
        }
    }

    private void Fail(int run, Fault fault, string howOften)
    {
        if (_results.Job.IsSolve)
        {
            Stop ??= (fault, run);
            return;
        }

        ProblemInfo problem = _results.Job.EntryOf(run).Problem;
        string cause = OptimizationException.Describe(fault, problem);
        _results.Fail(run, cause);
        _setup.Log(
            $"run {_results.Job.NumberOf(run)} of {Words.Quote(problem.Name)} failed{howOften}: "
                + $"{Words.Printable(cause)}"
        );
    }
}
