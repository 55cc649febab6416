using System.Diagnostics;
using Akka.Actor;
using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>The node of each island of a solve; null while there is none.</summary>
internal sealed record AllocateIslands(IActorRef?[] Hosts);

/// <summary>
/// An island on a worker cannot go on there. It waits for another <see cref="AllocateIslands"/>, or for a halt.
/// </summary>
internal sealed record IslandStuck(IActorRef Host, IslandFailed Failed);

/// <summary>
/// Coordinates one run and tells its parent how it goes. Given an island's props, it keeps the islands as its own
/// children; otherwise it waits to be told, by <see cref="AllocateIslands"/>, which workers hold them.
/// </summary>
internal sealed class RunCoordinator : UntypedActor, IWithTimers
{
    private const int MostCrashes = 3;

    // Choosing a front takes time, in which the islands wait. The next update is put off by so many times that.
    private const int PauseForAnUpdate = 20;

    private static readonly TimeSpan UpdateInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ResendInterval = TimeSpan.FromSeconds(2);

    private readonly RunPlan _plan;
    private readonly Props? _island;
    private readonly EpochBarrier _barrier;
    private readonly Parcels _parcels = new(Context.Self);
    private readonly IActorRef?[] _hosts;
    private readonly int[] _crashes;
    private readonly double _secondsBefore;
    private readonly long _startedAt = Stopwatch.GetTimestamp();
    private long _updatedAt;
    private TimeSpan _updateTook;
    private long _checkpointedAt;
    private Checkpoint _sent;
    private Fault? _fault;

    public RunCoordinator(int run, RunPlan plan, Checkpoint? checkpoint, Props? island)
    {
        _sent = checkpoint ?? Checkpoint.Start(plan.Islands);
        _plan = plan;
        _island = island;
        _hosts = new IActorRef?[plan.Islands];
        _crashes = new int[plan.Islands];
        _secondsBefore = Math.Max(_sent.Seconds, plan.Start?.Earlier?.Seconds ?? 0);
        _barrier = new(run, plan, _sent, request =>
            _parcels.Send(_hosts[request.Id.Island]!, request.Id.Island, request)
        );
        _updatedAt = _checkpointedAt = _startedAt;
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private double Seconds => _secondsBefore + Stopwatch.GetElapsedTime(_startedAt).TotalSeconds;

    protected override void PreStart()
    {
        if (_plan.Settings.Time is { } limit)
        {
            Timers.StartSingleTimer(
                nameof(TimeUp),
                new TimeUp(),
                TimeSpan.FromSeconds(Math.Max(0, limit.TotalSeconds - Seconds))
            );
        }

        if (_island is null)
        {
            Timers.StartPeriodicTimer(nameof(ResendTick), new ResendTick(), ResendInterval);
            return;
        }

        var children = new IActorRef?[_hosts.Length];
        for (int i = 0; i < children.Length; i++)
        {
            children[i] = Context.ActorOf(_island);
        }

        Move(children);
    }

    // Without this, a fault of our own would leave the job waiting for ever.
    protected override void PreRestart(Exception reason, object message) =>
        Context.Parent.Tell(
            new RunFailed(new(FaultKind.Crash, reason.Message, []) { Exception = reason }, _barrier.Best)
        );

    protected override void PostRestart(Exception reason) => Context.Stop(Self);

    protected override void OnReceive(object message)
    {
        switch (_parcels.Unwrap(message, Sender))
        {
            case IslandReport report when _barrier.IsCurrent(report.Id):
                _barrier.IsResting = _parcels.IsResting;
                _barrier.Receive(report);
                break;
            case IslandFailed failed when _barrier.IsCurrent(failed.Id):
                Recover(failed);
                break;
            case AllocateIslands allocation:
                Move(allocation.Hosts);
                break;
            case HaltRuns:
                _barrier.Halt(StopReason.Interrupted);
                break;
            case TimeUp:
                _barrier.Halt(StopReason.Time);
                break;
            case ResendTick when _parcels.IsBusy:
                _parcels.Expire();
                break;
            case ResendTick:
                _barrier.Resend();
                break;
            default:
                return;
        }

        if (_barrier.Stopped is { } stopped)
        {
            Finish(stopped);
        }
        else if (Stopwatch.GetElapsedTime(_updatedAt) >= UpdateInterval + PauseForAnUpdate * _updateTook)
        {
            Update(Stopwatch.GetElapsedTime(_checkpointedAt) >= CheckpointInterval);
        }
    }

    private void Move(IActorRef?[] hosts)
    {
        var arrived = new List<int>();
        for (int i = 0; i < hosts.Length; i++)
        {
            if (!Equals(hosts[i], _hosts[i]))
            {
                if (_hosts[i] is { } former)
                {
                    _parcels.Cancel(former, i);
                    former.Tell(new StopIsland(i));
                }

                _hosts[i] = hosts[i];
                _barrier.Lose(i);
                if (hosts[i] is not null)
                {
                    arrived.Add(i);
                }
            }
        }

        if (arrived.Count > 0)
        {
            _barrier.Restart([.. arrived]);
        }
    }

    private void Recover(IslandFailed failed)
    {
        int island = failed.Id.Island;
        _barrier.Lose(island, failed.Result);
        if (
            failed.Fault.Kind == FaultKind.Lost
            || (failed.Fault.Kind == FaultKind.Crash && ++_crashes[island] < MostCrashes)
        )
        {
            _barrier.Restart(island);
        }
        else if (_island is null)
        {
            Context.Parent.Tell(new IslandStuck(_hosts[island]!, failed));
        }
        else
        {
            // The others are halted first, so that the failure comes with the best of all islands.
            _fault ??= failed.Fault;
            _barrier.Halt(StopReason.Interrupted);
        }
    }

    private void Update(bool withCheckpoint)
    {
        Checkpoint? checkpoint = null;
        if (withCheckpoint && !ReferenceEquals(_sent, _barrier.Checkpoint))
        {
            _sent = _barrier.Checkpoint;
            _checkpointedAt = Stopwatch.GetTimestamp();
            checkpoint = _sent.Bytes < Limits.MessageBytes / 2 ? _sent with { Seconds = Seconds } : null;
        }

        _updatedAt = Stopwatch.GetTimestamp();
        _barrier.SaveSoon = true;
        Context.Parent.Tell(new RunUpdate(_barrier.Best with { Seconds = Seconds }, checkpoint));
        _updateTook = Stopwatch.GetElapsedTime(_updatedAt);
    }

    private void Finish(StopReason stopped)
    {
        if (stopped == StopReason.Interrupted)
        {
            Update(withCheckpoint: true);
        }

        RunRecord record = _barrier.Best with { Seconds = Seconds };
        Context.Parent.Tell(_fault is null ? new RunFinished(record) : new RunFailed(_fault, record));
        Context.Stop(Self);
    }

    internal sealed record TimeUp;

    internal sealed record ResendTick;
}
