using Akka.Actor;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>What a coordinator is given.</summary>
/// <param name="Results">The job and its results.</param>
/// <param name="Workload">This node's own means to work on it.</param>
/// <param name="Transfer">What workers are told; null when the node does not listen.</param>
/// <param name="MinWorkers">How many workers must have joined before the work begins.</param>
/// <param name="NodeName">This node's name in results.</param>
/// <param name="Log">Takes lines for the user, and does not wait.</param>
/// <param name="Monitor">Takes the progress.</param>
internal sealed record CoordinatorSetup(
    JobResults Results,
    Workload Workload,
    JobTransfer? Transfer,
    int MinWorkers,
    string NodeName,
    Action<string> Log,
    JobMonitor Monitor
)
{
    /// <summary>Of a solve. It follows the run, while the nodes are still there.</summary>
    public ExplanationPass? Pass { get; init; }
}

/// <summary>The user wants the job to stop.</summary>
internal sealed record Interrupt;

/// <summary>The cluster no longer reaches a node.</summary>
internal sealed record NodeLost(Address Address);

/// <summary>
/// Takes a job through its phases, with the nodes that join and leave. <see cref="Scheduler"/> decides on the work. It
/// ends <c>done</c> when the job is complete, interrupted or has failed.
/// </summary>
internal sealed class CampaignCoordinator : UntypedActor, IWithTimers
{
    public const string Name = "coordinator";

    private static readonly TimeSpan HaltTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(1);

    private readonly CoordinatorSetup _setup;
    private readonly TaskCompletionSource _done;
    private readonly JobResults _results;
    private readonly NodeRegistry _nodes;
    private readonly Scheduler _scheduler;
    private readonly SlotAdvice _advice;
    private readonly HashSet<Address> _connected = [];
    private Node? _own;
    private Phase _phase;
    private bool _areAccountsClosed;
    private Exception? _failure;

    public CampaignCoordinator(CoordinatorSetup setup, TaskCompletionSource done)
    {
        _setup = setup;
        _done = done;
        _results = setup.Results;
        _areAccountsClosed = _results.IsComplete;
        _nodes = new(_results, setup.Log, listens: setup.Transfer is not null);
        _scheduler = new(setup, _nodes, Context);
        _advice = new(_results.Job, setup.Workload, setup.Log);
    }

    private enum Phase
    {
        /// <summary>Too few nodes have joined, or some that may hold evaluations have yet to come back.</summary>
        AwaitingNodes,
        Running,

        /// <summary>No work is handed out, and what is under way is asked for its checkpoint.</summary>
        Halting,

        /// <summary>The job is over, and the workers are being told so.</summary>
        Disconnecting,
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private bool IsOver => _results.IsComplete && _setup.Pass?.NeedsSlots != true;

    protected override void PreStart()
    {
        if (_setup.Workload.Threads > 0)
        {
            IActorRef self = Self;
            IActorRef worker = Context.ActorOf(ActorProps.Of(() => new Worker(_setup.Workload, self)));
            _own = _nodes.AddOwn(_setup.NodeName, _setup.Workload, worker);
        }

        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), Ticks.Interval);
        Review();
    }

    protected override void PreRestart(Exception reason, object message) => _done.TrySetException(reason);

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
            case ShutdownTimeout when _phase == Phase.Disconnecting:
                _connected.Clear();
                break;
            case not null when _phase != Phase.Disconnecting:
                Coordinate(message);
                break;
        }

        if (_scheduler.Stop is not null)
        {
            Halt();
        }

        if (_results.IsComplete)
        {
            CloseAccounts();
        }

        if (_phase != Phase.Disconnecting && (IsOver || (_phase == Phase.Halting && _scheduler.HasHalted)))
        {
            Disconnect();
        }

        if (_phase == Phase.Disconnecting && _connected.Count == 0)
        {
            _ = _failure is null ? _done.TrySetResult() : _done.TrySetException(_failure);
        }
    }

    private void Coordinate(object message)
    {
        switch (message)
        {
            case Hello hello when _setup.Transfer is { } transfer:
                _connected.Add(Sender.Path.Address);
                Sender.Tell(_nodes.Greet(Sender, hello) is { } cause ? new Goodbye(cause) : transfer.PartAt(0));
                break;
            case SendJobPart request when _setup.Transfer is { } transfer:
                Sender.Tell(transfer.PartAt(request.Offset));
                break;
            case Ready ready when _nodes.Admit(Sender, ready) is not null:
                Review();
                break;
            case Tick:
                _nodes.Tick();
                Review();
                Publish();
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
            default:
                TakeReport(message);
                break;
        }
    }

    private void TakeReport(object report)
    {
        if (report is Pong pong && _nodes.Of(Sender) is { IsPresent: true } node)
        {
            node.Evaluations.Sample(pong.Evaluations);
            Account(node, pong.SlotUse);
        }

        if (_scheduler.Take(report, Sender) && _phase == Phase.Running)
        {
            _scheduler.Dispatch();
        }
    }

    // The wait for the first workers is no part of the job's time.
    private void Account(Node node, SlotUse total)
    {
        SlotUse since = node.Sample(total);
        _results.SlotUse += _phase == Phase.AwaitingNodes || _areAccountsClosed ? default : since;
    }

    // Nor is an explanation's.
    private void CloseAccounts()
    {
        if (!_areAccountsClosed)
        {
            if (_own is not null)
            {
                Account(_own, _setup.Workload.SlotUse);
            }

            _advice.Consider(_results);
            _areAccountsClosed = true;
        }
    }

    private void Drop(Address address, NodeHealth health)
    {
        _connected.Remove(address);
        if (_phase != Phase.Disconnecting)
        {
            _nodes.Drop(address, health).ForEach(_scheduler.Reclaim);
            Review();
        }
    }

    private void Review()
    {
        List<Node> up = _nodes.Up;
        if (
            _phase == Phase.AwaitingNodes
            && up.Count > 0
            && up.Count(node => !node.IsOwn) >= _setup.MinWorkers
            && !_nodes.AwaitsFormerWorkers
        )
        {
            _phase = Phase.Running;
        }

        if (_phase == Phase.Running && !_areAccountsClosed)
        {
            _advice.Consider(up.Sum(node => node.Threads));
            _advice.Consider(_results);
        }

        if (_phase == Phase.Running)
        {
            _scheduler.Review();
        }
    }

    private void Publish() => _setup.Monitor.Publish(_results, _nodes.All, _scheduler);

    private void Halt()
    {
        if (_phase >= Phase.Halting)
        {
            return;
        }

        _phase = Phase.Halting;
        _scheduler.Halt();

        // The answers tell which runs had not begun. A function that does not return is not waited for long.
        _nodes.PingAll();
        Timers.StartSingleTimer(nameof(ShutdownTimeout), new ShutdownTimeout(), HaltTimeout);
    }

    private void Disconnect()
    {
        CloseAccounts();

        // An explanation that fails leaves the answer as it is.
        if (_scheduler.Stop is var (obstacle, _) && _results.IsComplete && _setup.Pass is { NeedsSlots: true } pass)
        {
            pass.Obstacle = OptimizationException.Describe(obstacle, _results.Job.Entries[0].Problem);
        }
        else if (_scheduler.Stop is var (fault, run))
        {
            _failure ??= new OptimizationException(
                fault,
                new Result(_results.Job, _results.BestOf(run)) { Checks = _results.Checks }
            );
        }

        _scheduler.End();
        _results.Store?.Save(_results.SlotUse);
        bool canResume = !IsOver && _results.Store is { IsFile: true };
        _results.KeepWorkers(canResume ? _results.Workers : []);
        _phase = Phase.Disconnecting;
        Publish();
        Timers.CancelAll();
        IWireMessage farewell = canResume ? new Suspend() : new Goodbye();
        foreach (Address address in _connected)
        {
            Context.ActorSelection(new RootActorPath(address) / "user" / WorkerLink.Name).Tell(farewell);
        }

        Timers.StartSingleTimer(nameof(ShutdownTimeout), new ShutdownTimeout(), GoodbyeTimeout);
    }

    internal sealed record Tick;

    internal sealed record ShutdownTimeout;
}
