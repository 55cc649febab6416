using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Does one node's share of a job: whole runs, as many at once as it has threads; or a solve's single evaluations, if
/// they are awaited, or else its islands.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source has no timer or wait handle to release.")]
internal sealed class Worker(Workload workload, IActorRef coordinator) : UntypedActor
{
    // With so many runs for each thread, a run keeps to one: its epochs then cross no cores. With fewer, its islands
    // share them all.
    private const int RunsToPinAThread = 8;

    private readonly Queue<AssignRun> _waiting = new();
    private readonly Stack<int> _freeThreads = new(Enumerable.Range(0, workload.Threads));
    private readonly Dictionary<int, (IActorRef Coordinator, int Thread)> _running = [];

    private readonly IEvaluator _evaluator = workload.LocalEvaluator(coordinator);
    private readonly CancellationTokenSource _halt = new();

    // The runs that wait or run, or the tickets of the evaluations under way.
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
            case Evaluate request when workload.CanDo(request.Batch.Run) && _held.Add(request.Ticket):
                EvaluateAsync(request).PipeTo(Self);
                break;
            case Evaluated answer:
                _held.Remove(answer.Ticket);
                coordinator.Tell(answer);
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
                coordinator.Tell(new Pong(ping.Number, [.. _held], workload.Evaluations, workload.SlotUse));
                break;
            case HaltRuns:
                _halt.Cancel();
                _held.ExceptWith(_waiting.Select(assign => assign.Run));
                _waiting.Clear();
                foreach ((IActorRef run, _) in _running.Values)
                {
                    run.Tell(message);
                }

                break;
        }
    }

    private async Task<Evaluated> EvaluateAsync(Evaluate request)
    {
        var outcomes = new Outcome[request.Batch.Points.Length];
        try
        {
            await _evaluator
                .RunAsync(request.Batch, (i, outcome) => outcomes[i] = outcome, _halt.Token)
                .ConfigureAwait(false);
            return new(request.Ticket, outcomes);
        }
        catch (Exception exception)
        {
            return new(
                request.Ticket,
                [],
                exception is OperationCanceledException ? null : FaultException.FaultOf(exception)
            );
        }
    }

    private IActorRef IslandFor(EpochId id) =>
        _islands.TryGetValue(id.Island, out IActorRef? island)
            ? island
            : _islands[id.Island] = Context.ActorOf(workload.IslandOf(id.Run, workload.PlanOf(id.Run), _evaluator));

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
            Props island = workload.IslandOf(assign.Run, plan, _evaluator, dispatcher);

            // On the islands' own threads: a message within one dispatcher costs a tenth of one between two.
            Props run = ActorProps.Of(() => new RunCoordinator(assign.Run, plan, assign.Checkpoint, island));
            _running[assign.Run] = (Context.ActorOf(run.WithDispatcher(dispatcher)), thread);
        }
    }
}
