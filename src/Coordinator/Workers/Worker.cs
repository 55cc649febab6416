using Akka.Actor;
using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Does one node's share of a job: whole runs, as many at once as it has threads, or single islands of a solve.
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
    private readonly Dictionary<int, IActorRef> _islands = [];

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case RunEpoch request when workload.CanDo(request.Id.Run):
                IslandFor(request.Id).Forward(request);
                break;
            case StopIsland stop when _islands.Remove(stop.Island, out IActorRef? island):
                Context.Stop(island);
                break;
            case AssignRun assign when workload.CanDo(assign.Run) && _held.Add(assign.Run):
                _waiting.Enqueue(assign);
                StartRuns();
                break;
            case RunUpdate:
                coordinator.Tell(message);
                break;
            case RunFinished finished:
                Release(finished.Record.Id, finished);
                break;
            case RunFailed failed:
                Release(failed.Best.Id, failed);
                break;
            case Ping ping:
                coordinator.Tell(new Pong(ping.Number, [.. _held], workload.Evaluations));
                break;
            case HaltRuns:
                _waiting.Clear();
                _held.IntersectWith(_running.Keys);
                foreach ((IActorRef run, _) in _running.Values)
                {
                    run.Tell(message);
                }

                break;
        }
    }

    private IActorRef IslandFor(EpochId id) =>
        _islands.TryGetValue(id.Island, out IActorRef? island)
            ? island
            : _islands[id.Island] = Context.ActorOf(workload.IslandOf(id.Run, workload.PlanOf(id.Run), coordinator));

    private void Release(int run, IWireMessage outcome)
    {
        _held.Remove(run);
        if (_running.Remove(run, out (IActorRef, int Thread) ended))
        {
            _freeThreads.Push(ended.Thread);
        }

        StartRuns();
        coordinator.Tell(outcome);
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
            Props island = workload.IslandOf(assign.Run, plan, coordinator, dispatcher);

            // On the islands' own threads: a message within one dispatcher costs a tenth of one between two.
            Props run = ActorProps.Of(() => new RunCoordinator(assign.Run, plan, assign.Checkpoint, island));
            _running[assign.Run] = (Context.ActorOf(run.WithDispatcher(dispatcher)), thread);
        }
    }
}
