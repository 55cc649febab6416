using Akka.Actor;
using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>What a coordinator is given.</summary>
/// <param name="Results">The job and its results.</param>
/// <param name="Workload">This node's own means to work on it.</param>
/// <param name="JobDescription">What workers are told; null when the node does not listen.</param>
/// <param name="MinWorkers">How many workers must have joined before the work begins.</param>
/// <param name="NodeName">This node's name in results.</param>
/// <param name="Log">Takes lines for the user.</param>
/// <param name="Monitor">Takes the progress.</param>
internal sealed record CoordinatorSetup(
    JobResults Results,
    Workload Workload,
    JobDescription? JobDescription,
    int MinWorkers,
    string NodeName,
    Action<string> Log,
    JobMonitor Monitor
);

/// <summary>The user wants the job to stop.</summary>
internal sealed record Interrupt;

/// <summary>The cluster no longer reaches a node.</summary>
internal sealed record NodeLost(Address Address);

/// <summary>
/// Runs a job: hands whole runs to the nodes as they have room, or a solve's islands or awaited evaluations, and takes
/// back what a lost node held. It ends <c>done</c> when the job is complete, interrupted or has failed.
/// </summary>
internal sealed class CampaignCoordinator(CoordinatorSetup setup, TaskCompletionSource done) : UntypedActor, IWithTimers
{
    public const string Name = "coordinator";

    private const int TicksToAPing = 4;
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan HaltTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(1);

    private readonly JobResults _results = setup.Results;
    private readonly RunQueue _queue = new(setup.Results);
    private readonly NodeRegistry _nodes = new(setup.Results, setup.Log);
    private readonly HashSet<Address> _connected = [];
    private readonly SlotAdvice _advice = new(setup.Results.Job, setup.Log);

    // Of a solve on a cluster, either the islands are spread, or they stay here and their evaluations are.
    private IslandAllocation? _islands;
    private EvaluationQueue? _evaluations;
    private Node? _own;
    private IActorRef? _solve;
    private Phase _phase;
    private Exception? _failure;
    private long _ticks;

    private enum Phase
    {
        /// <summary>Too few nodes have joined for the work to begin.</summary>
        AwaitingNodes,
        Running,

        /// <summary>No work is handed out, and what is under way is asked for its checkpoint.</summary>
        Halting,

        /// <summary>The job is over, and the workers are being told so.</summary>
        Disconnecting,
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private bool HasHalted =>
        _phase == Phase.Halting && _solve is null && _nodes.Up.TrueForAll(node => node.Held.Count == 0);

    private long LastPing => _ticks / TicksToAPing;

    protected override void PreStart()
    {
        if (setup.Workload.Threads > 0)
        {
            IActorRef self = Self;
            _own = _nodes.AddOwn(
                setup.NodeName,
                setup.Workload.Threads,
                Context.ActorOf(ActorProps.Of(() => new Worker(setup.Workload, self)))
            );
        }

        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TickInterval);
        Dispatch();
    }

    protected override void PreRestart(Exception reason, object message) => done.TrySetException(reason);

    protected override void PostRestart(Exception reason) => Context.Stop(Self);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Goodbye:
                Drop(Sender.Path.Address, NodeHealth.Left);
                break;
            case NodeLost lost:
                Drop(lost.Address, NodeHealth.Lost);
                break;
            case WriteJournal or ReadJournal when _nodes.Knows(Sender.Path.Address):
                _results.Store?.Answer((IWireMessage)message, ReplyTo(Sender));
                if (message is WriteJournal { Outcome.HasSentinel: true } && _results.Warn(Outcome.SentinelNote))
                {
                    setup.Log(Outcome.SentinelNote);
                }

                break;
            case ShutdownTimeout when _phase == Phase.Disconnecting:
                _connected.Clear();
                break;
            case not null when _phase != Phase.Disconnecting:
                Coordinate(message);
                break;
        }

        if (_phase != Phase.Disconnecting && (_results.IsComplete || HasHalted))
        {
            Disconnect();
        }

        if (_phase == Phase.Disconnecting && _connected.Count == 0)
        {
            _ = _failure is null ? done.TrySetResult() : done.TrySetException(_failure);
        }
    }

    private void Coordinate(object message)
    {
        switch (message)
        {
            case Hello hello when setup.JobDescription is { } description:
                _connected.Add(Sender.Path.Address);
                Sender.Tell(_nodes.Greet(Sender, hello) is { } cause ? new Goodbye(cause) : description);
                break;
            case Ready ready when _nodes.Admit(Sender, ready) is not null:
                Dispatch();
                break;
            case EvaluationBatch batch:
                _evaluations!.Add(batch, Sender);
                Dispatch();
                break;
            case Tick:
                OnTick();
                break;
            case Interrupt:
                Halt();
                break;
            case Status.Failure failure:
                _failure ??= failure.Cause;
                Halt();
                break;
            case ShutdownTimeout:
                Disconnect();
                break;
            case IWireMessage report when Sender.Equals(_solve):
                OnReport(report, null);
                break;
            case IWireMessage report when _nodes.Of(Sender) is { } node:
                OnReport(report, node);
                break;
        }
    }

    private static Action<IWireMessage> ReplyTo(IActorRef asker) => answer => asker.Tell(answer, ActorRefs.NoSender);

    /// <summary>A report on a run, from a node or, with none, from the run coordinator of a spread solve.</summary>
    private void OnReport(IWireMessage report, Node? node)
    {
        switch (report)
        {
            case RunUpdate update when node?.Held.ContainsKey(update.Best.Id) ?? true:
                _results.Update(update.Best, update.Checkpoint);
                break;
            case RunFinished { Record: var run } when (uint)run.Id < _results.Job.Count:
                Finish(run with { Node = node?.Name ?? setup.NodeName }, node);
                break;
            case RunFailed failed when node?.Held.Remove(failed.Best.Id) ?? true:
                Fail(failed, node);
                break;
            case Evaluated answer when node is not null:
                OnEvaluated(answer, node);
                break;
            case Pong pong when node is { IsPresent: true }:
                node.Evaluations.Sample(pong.Evaluations);
                Account(node, pong.SlotUse);
                if (Reclaim(node, pong.Number, pong.Held))
                {
                    Dispatch();
                }

                break;
        }
    }

    private void OnEvaluated(Evaluated answer, Node node)
    {
        node.Held.Remove(answer.Ticket);
        if (answer is { Outcomes: [], Fault: null })
        {
            Requeue(answer.Ticket);
        }
        else
        {
            _evaluations?.Close(answer.Ticket)?.Tell(answer);
        }

        Dispatch();
    }

    // The wait for the first workers is no part of the job's time.
    private void Account(Node node, SlotUse total)
    {
        SlotUse since = node.Sample(total);
        _results.SlotUse += _phase == Phase.AwaitingNodes ? default : since;
    }

    /// <returns>Whether the node has lost any work.</returns>
    private bool Reclaim(Node node, long ping, IEnumerable<int> held)
    {
        int[] missing = node.TakeMissing(ping, held);
        Array.ForEach(missing, Requeue);
        return missing.Length > 0;
    }

    private void Requeue(int work)
    {
        if (_evaluations is null)
        {
            _queue.Requeue(work);
        }
        else if (_evaluations.Requeue(work))
        {
            _results.Retries++;
        }
    }

    private void Finish(RunRecord run, Node? node)
    {
        if (run.Stopped == StopReason.Interrupted)
        {
            _results.Update(run);
        }
        else if (_results.Finish(run))
        {
            node?.FinishedRuns += 1;
        }

        if (node is null)
        {
            _solve = null;
        }
        else if (RunQueue.Finished(node, run))
        {
            Feed(node);
        }
    }

    private void Fail(RunFailed failed, Node? node)
    {
        int run = failed.Best.Id;
        _solve = null;
        if (_results.Job.IsSolve || failed.Fault.Kind == FaultKind.Program)
        {
            _results.Update(failed.Best);
            _failure ??= new OptimizationException(failed.Fault, new Result(_results.Job, failed.Best));
            Halt();
        }
        else if (!_queue.Retry(run))
        {
            string cause = OptimizationException.Describe(failed.Fault, _results.Job.EntryOf(run).Problem);
            _results.Fail(run, cause);
            setup.Log(
                $"run {_results.Job.NumberOf(run)} of {Words.Quote(_results.Job.EntryOf(run).Problem.Name)} "
                    + $"failed {RunCoordinator.Attempts} times, last on {node?.Name}: {Words.Printable(cause)}"
            );
        }

        Dispatch();
    }

    private void Drop(Address address, NodeHealth health)
    {
        _connected.Remove(address);
        if (_phase != Phase.Disconnecting)
        {
            _nodes.Drop(address, health).ForEach(node => Reclaim(node, long.MaxValue, []));
            Dispatch();
        }
    }

    private void Dispatch()
    {
        List<Node> up = _nodes.Up;
        int workers = up.Count - (setup.Workload.Threads > 0 ? 1 : 0);
        if (_phase == Phase.AwaitingNodes && up.Count > 0 && workers >= setup.MinWorkers)
        {
            _phase = Phase.Running;
        }

        if (_phase == Phase.Running)
        {
            _advice.Consider(up.Sum(node => node.Threads));
        }

        if (!_results.Job.IsSolve || setup.JobDescription is null)
        {
            up.ForEach(Feed);
        }
        else if (setup.Workload.IsAwaited(0))
        {
            SpreadEvaluations(up);
        }
        else
        {
            SpreadIslands(up);
        }
    }

    private void Feed(Node node)
    {
        while (_phase == Phase.Running && _queue.Next(node, LastPing) is { } run)
        {
            node.Worker.Tell(new AssignRun(run, _results.CheckpointOf(run)));
        }
    }

    private void SpreadEvaluations(List<Node> up)
    {
        if (_evaluations is null && _phase == Phase.Running)
        {
            _evaluations = new();
            RunPlan plan = setup.Workload.PlanOf(0);
            var evaluator = new ClusterEvaluator(Self, setup.Workload.ProblemOf(0) is BatchProblem);
            StartSolve(plan, setup.Workload.IslandOf(0, plan, evaluator));
        }

        while (_phase == Phase.Running && _evaluations!.Next(up, LastPing) is var (node, request))
        {
            node.Worker.Tell(request);
        }
    }

    private void StartSolve(RunPlan plan, Props? island)
    {
        Checkpoint? checkpoint = _results.CheckpointOf(0);
        _solve = Context.ActorOf(ActorProps.Of(() => new RunCoordinator(0, plan, checkpoint, island)));
    }

    private void SpreadIslands(List<Node> up)
    {
        if (_islands is null && _phase == Phase.Running)
        {
            RunPlan plan = setup.Workload.PlanOf(0);
            _islands = new(plan.Islands);
            StartSolve(plan, island: null);
        }

        if (_islands is not null)
        {
            _results.Retries += _islands.Rebalance(up);
            _solve?.Tell(new AllocateIslands(Array.ConvertAll(_islands.Hosts, node => node?.Worker)));
        }
    }

    private void OnTick()
    {
        if (++_ticks % TicksToAPing == 0)
        {
            PingAll();
        }

        Publish();
    }

    private void PingAll()
    {
        foreach (Node node in _nodes.All.Where(node => node.IsPresent))
        {
            node.Link.Tell(new Ping(LastPing));
        }
    }

    private void Publish() =>
        setup.Monitor.Publish(_results, _solve is null ? _queue.Queued : 0, _nodes.All, IslandNodes());

    private string[] IslandNodes()
    {
        if (_islands is not null)
        {
            return [.. _islands.Hosts.Select(node => node?.Name ?? "")];
        }

        return _results.Job.IsSolve ? [.. _results.Best.Islands.Select(_ => setup.NodeName)] : [];
    }

    private void Halt()
    {
        if (_phase == Phase.Halting)
        {
            return;
        }

        _phase = Phase.Halting;
        _solve?.Tell(new HaltRuns());
        _nodes.Up.ForEach(node => node.Worker.Tell(new HaltRuns()));

        // The answers tell which runs had not begun. A function that does not return is not waited for long.
        _ticks += TicksToAPing;
        PingAll();
        Timers.StartSingleTimer(nameof(ShutdownTimeout), new ShutdownTimeout(), HaltTimeout);
    }

    private void Disconnect()
    {
        if (_own is not null)
        {
            Account(_own, setup.Workload.SlotUse);
        }

        _results.Store?.Save(_results.SlotUse);
        _phase = Phase.Disconnecting;
        Publish();
        Timers.CancelAll();
        foreach (Address address in _connected)
        {
            Context.ActorSelection(new RootActorPath(address) / "user" / WorkerLink.Name).Tell(new Goodbye());
        }

        Timers.StartSingleTimer(nameof(ShutdownTimeout), new ShutdownTimeout(), GoodbyeTimeout);
    }

    internal sealed record Tick;

    internal sealed record ShutdownTimeout;
}
