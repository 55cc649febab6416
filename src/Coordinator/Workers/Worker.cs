using Akka.Actor;
using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Does one node's share of a job: whole runs, as many at once as it has threads; or a solve's single evaluations, if
/// they are awaited, or else its islands.
/// </summary>
internal sealed class Worker(Workload workload, IActorRef coordinator) : UntypedActor
{
    // With so many runs for each thread, a run keeps to one: its epochs then cross no cores. With fewer, its islands
    // share them all.
    private const int RunsToPinAThread = 8;

    private readonly Queue<AssignRun> _waiting = new();
    private readonly Stack<int> _freeThreads = new(Enumerable.Range(0, workload.Threads));
    private readonly Dictionary<int, (IActorRef Coordinator, int Thread)> _running = [];

    // The runs that wait or run.
    private readonly SortedSet<int> _held = [];
    private readonly Dictionary<int, (ulong Key, Task<Evaluated> Answer)> _tickets = [];
    private readonly Dictionary<int, IActorRef> _islands = [];

    // The workload may have served a coordinator before this one.
    private readonly SlotUse _useBefore = workload.SlotUse;

    private readonly Parcels _parcels = new(Context.Self);

    // Of a solve whose islands are here.
    private IActorRef _runCoordinator = ActorRefs.Nobody;
    private bool _isHalting;

    protected override void OnReceive(object received)
    {
        object? message = _parcels.Unwrap(received, Sender);
        switch (message)
        {
            case RunEpoch request when workload.CanDo(request.Id.Run):
                _runCoordinator = Sender;
                IslandFor(request.Id).Tell(request);
                break;
            case IslandReport report:
                Relay(report.Id.Island, report, isLast: report.Status != EpochStatus.Running);
                break;
            case IslandFailed failed:
                Relay(failed.Id.Island, failed, isLast: true);
                break;
            case StopIsland stop when _islands.Remove(stop.Island, out IActorRef? island):
                _parcels.Cancel(_runCoordinator, stop.Island);
                Context.Stop(island);
                break;
            case AssignRun assign when workload.CanDo(assign.Run) && _held.Add(assign.Run):
                _waiting.Enqueue(assign);
                StartRuns();
                break;
            case Evaluate request when workload.CanDo(request.Batch.Run):
                workload.ProgramOf(request.Batch.Run)?.HoldsFolders = true;
                Task<Evaluated> answer = workload.Kept.AnswerAsync(request.Batch);
                _tickets[request.Ticket] = (request.Batch.Key, answer);
                answer.PipeTo(Self, success: ended => ended with { Ticket = request.Ticket });
                break;
            case Release release when _tickets.Remove(release.Ticket, out (ulong Key, Task<Evaluated>) released):
                workload.Kept.Release(released.Key);
                break;
            case SendFolder(var run, var point, var offset):
                BestFolders? folders = workload.ProgramOf(run)?.Command.Best;
                Task.Run(() => folders?.Read(point, offset, Parcels.PieceBytes) ?? new([], -1)).PipeTo(Sender);
                break;
            case DropFolders drop:
                workload.ProgramOf(drop.Run)?.DropFolders(drop.Point);
                break;
            case RunUpdate update:
                Relay(update);
                break;
            case Evaluated:
                coordinator.Tell(message);
                break;
            case RunFinished finished:
                EndRun(finished.Record.Id, finished);
                break;
            case RunFailed failed:
                EndRun(failed.Best.Id, failed);
                break;
            case Ping ping:
                Answer(ping);
                break;
            case TakeBack:
                coordinator.Tell(new TakenBack(DropWaiting()));
                break;
            case HaltRuns:
                _isHalting = true;
                DropWaiting();
                foreach ((IActorRef run, _) in _running.Values)
                {
                    run.Tell(message);
                }

                break;
        }
    }

    // An epoch's last word takes the place of any other that is still on its way.
    private void Relay(int island, IWireMessage report, bool isLast)
    {
        if (isLast || !_parcels.TopicsFor(_runCoordinator).Contains(island))
        {
            _parcels.Cancel(_runCoordinator, island);
            _parcels.Send(_runCoordinator, island, report);
        }
    }

    // On a slow link, checkpoints are passed over until the last has arrived.
    private void Relay(RunUpdate update)
    {
        int run = update.Best.Id;
        if (update.Checkpoint is null || (_parcels.TopicsFor(coordinator).Contains(run) && !_isHalting))
        {
            coordinator.Tell(update with { Checkpoint = null });
            return;
        }

        _parcels.Cancel(coordinator, run);
        _parcels.Send(coordinator, run, update);
    }

    private int[] DropWaiting()
    {
        int[] runs = [.. _waiting.Select(assign => assign.Run)];
        _held.ExceptWith(runs);
        _waiting.Clear();
        return runs;
    }

    private void Answer(Ping ping)
    {
        _parcels.Expire();
        foreach ((int ticket, (_, Task<Evaluated> answer)) in _tickets.Where(ticket => ticket.Value.Answer.IsCompleted))
        {
            coordinator.Tell(answer.Result with { Ticket = ticket });
        }

        int[] held = [.. _held.Union(_parcels.TopicsFor(coordinator)), .. _tickets.Keys];
        coordinator.Tell(new Pong(ping.Number, held, workload.Evaluations, workload.SlotUse - _useBefore));
    }

    private IActorRef IslandFor(EpochId id) =>
        _islands.TryGetValue(id.Island, out IActorRef? island)
            ? island
            : _islands[id.Island] = Context.ActorOf(
                workload.IslandOf(id.Run, workload.PlanOf(id.Run), workload.Evaluator)
            );

    private void EndRun(int run, IWireMessage outcome)
    {
        _held.Remove(run);
        if (_running.Remove(run, out (IActorRef, int Thread) ended))
        {
            _freeThreads.Push(ended.Thread);
        }

        StartRuns();
        if (outcome is not RunFinished { Record.Stopped: StopReason.Interrupted })
        {
            _parcels.Cancel(coordinator, run);
        }

        _parcels.Send(coordinator, run, outcome);
    }

    private void StartRuns()
    {
        while (_freeThreads.Count > 0 && _waiting.TryDequeue(out AssignRun? assign))
        {
            int thread = _freeThreads.Pop();
            string dispatcher =
                workload.Job.Count >= RunsToPinAThread * workload.Threads
                    ? Dispatchers.Pinned(thread)
                    : Dispatchers.Pool;
            RunPlan plan = workload.PlanOf(assign.Run);
            Props island = workload.IslandOf(assign.Run, plan, workload.Evaluator, dispatcher);

            // On the islands' own threads: a message within one dispatcher costs a tenth of one between two.
            Props run = ActorProps.Of(() => new RunCoordinator(assign.Run, plan, assign.Checkpoint, island));
            _running[assign.Run] = (Context.ActorOf(run.WithDispatcher(dispatcher)), thread);
        }
    }
}
