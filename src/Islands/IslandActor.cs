using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using IABC.Distributed.Colonies;

namespace IABC.Distributed.Islands;

/// <summary>
/// Owns one colony, plays the epochs that it is asked for, and reports to whoever asked.
/// It keeps nothing that cannot be replayed: after a crash it says so, and waits to be given a state again.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A flight has no timer or wait handle to release.")]
internal sealed class IslandActor(Workload workload, Problem problem, RunPlan plan, IActorRef journal) : UntypedActor
{
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(1);

    private readonly TimeSlice _slice = new();
    private Island? _island;
    private EpochId _id = new(0, 0, 0, -1);
    private EpochCommand _order;
    private IActorRef _coordinator = ActorRefs.Nobody;
    private bool _sliceQueued;
    private Flight? _flight;
    private Outcome?[] _early = [];
    private long _reportedAt;
    private long _savedAt;

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case RunEpoch request:
                Take(request);
                break;
            case NextSlice:
                _sliceQueued = false;
                Proceed();
                break;
            case Evaluated evaluated when evaluated.Flight == _flight:
                _early[evaluated.Index] = evaluated.Outcome;
                workload.Count(1);
                ReportProgress();
                break;
            case Landed landed when landed.Flight == _flight:
                Land(landed.Failure);
                break;
        }
    }

    protected override void PreRestart(Exception reason, object message)
    {
        _coordinator.Tell(new IslandFailed(_id, new(FaultKind.Crash, reason.Message, []) { Exception = reason }));
        base.PreRestart(reason, message);
    }

    protected override void PostStop() => _flight?.Cancel();

    private void Take(RunEpoch request)
    {
        EpochId id = request.Id;
        if (id.Attempt < _id.Attempt || (id.Attempt == _id.Attempt && id.Epoch < _id.Epoch))
        {
            return;
        }

        bool newAttempt = id.Attempt > _id.Attempt;
        (_id, _coordinator, _order) = (
            id,
            Sender,
            newAttempt || id.Epoch > _id.Epoch || request.Command > _order ? request.Command : _order
        );
        if (newAttempt)
        {
            _flight?.Cancel();
            _flight = null;
            _early = [];
            _reportedAt = Stopwatch.GetTimestamp();
            _savedAt = Stopwatch.GetTimestamp();
            _island = request.Restart ? new Island(plan, id.Island, request.State) : null;
        }

        if (_island?.Epoch == id.Epoch - 1)
        {
            _island.BeginEpoch(request.Migrants);
            _reportedAt = Stopwatch.GetTimestamp();
        }

        if (_island?.Epoch != id.Epoch)
        {
            Fail(new(FaultKind.Lost, "the node does not hold this island", []));
        }
        else if (_order == EpochCommand.Halt && _flight is not null)
        {
            _flight.Cancel();
        }
        else if (_order == EpochCommand.Halt || !_sliceQueued)
        {
            Proceed();
        }
    }

    private void Proceed()
    {
        if (_island is null || _flight is not null)
        {
            return;
        }

        if (_order == EpochCommand.Halt)
        {
            Report(EpochStatus.Halted, save: true);
        }
        else if (problem is AsyncProblem awaited)
        {
            TakeOff(_island, awaited);
        }
        else
        {
            PlaySlice(_island);
        }
    }

    private void PlaySlice(Island island)
    {
        long before = island.Evaluations;
        try
        {
            _slice.Run(island, problem);
        }
        catch (ObjectiveException fault)
        {
            Fail(FaultOf(fault));
            return;
        }

        workload.Count(island.Evaluations - before);
        if (island.Left == 0)
        {
            Report(EpochStatus.Done, _order == EpochCommand.RunAndSave);
            return;
        }

        ReportProgress();
        _sliceQueued = true;
        Self.Tell(NextSlice.Instance);
    }

    private void TakeOff(Island island, AsyncProblem awaited)
    {
        double[][] points = island.Ask();
        if (points.Length == 0)
        {
            Report(EpochStatus.Done, _order == EpochCommand.RunAndSave);
            return;
        }

        IActorRef self = Self;
        Flight flight = _flight = new();
        _early = new Outcome?[points.Length];
        var request = new EvaluationBatch(
            awaited,
            _id.Run,
            _id.Island,
            island.Evaluations,
            points,
            journal,
            !island.Best.IsFailed
        );
        workload
            .Evaluator!.RunAsync(request, (i, outcome) => self.Tell(new Evaluated(flight, i, outcome)), flight.Token)
            .ContinueWith(task => self.Tell(new Landed(flight, task.Exception?.InnerException)), TaskScheduler.Default);
    }

    // The colony is told a whole batch or none of it, so that no saved state depends on which evaluation ended first.
    private void Land(Exception? failure)
    {
        _flight = null;
        if (failure is not null)
        {
            Fail(FaultOf(failure));
        }
        else if (Array.IndexOf(_early, null) < 0)
        {
            Array.ForEach(_early, outcome => _island!.Tell(outcome!));
            _early = [];
            Proceed();
        }
        else if (_order == EpochCommand.Halt)
        {
            Proceed();
        }
    }

    private void ReportProgress()
    {
        if (Stopwatch.GetElapsedTime(_reportedAt) >= TimeSlice.Length)
        {
            Report(EpochStatus.Running, Stopwatch.GetElapsedTime(_savedAt) >= SaveInterval);
        }
    }

    private void Report(EpochStatus status, bool save)
    {
        Island island = _island!;
        byte[]? state = save ? island.Save() : null;
        _reportedAt = Stopwatch.GetTimestamp();
        if (save)
        {
            _savedAt = _reportedAt;
        }

        bool brief = status == EpochStatus.Done && !save && island.Stopped is null;

        // A state too large to send is left out: a replay then starts from further back.
        _coordinator.Tell(
            new IslandReport(
                _id,
                status,
                island.Stopped,
                status == EpochStatus.Done ? island.Emigrants() : [],
                brief ? null : IslandResult(),
                state?.Length > Limits.MessageBytes / 2 ? null : state
            )
        );
    }

    private IslandResult? IslandResult() => _early.Length > 0 ? _island?.ToResult(_early) : _island?.ToResult();

    private void Fail(Fault fault)
    {
        _coordinator.Tell(new IslandFailed(_id, fault, IslandResult()));
        _island = null;
    }

    private static Fault FaultOf(Exception exception) =>
        exception switch
        {
            ObjectiveException { InnerException: { } inner } fault => new(
                FaultKind.Objective,
                $"{inner.GetType().Name}: {inner.Message}",
                fault.Point
            )
            {
                Exception = inner,
            },
            BrokenProgramException => new(FaultKind.Program, exception.Message, []),
            _ => new(FaultKind.Crash, exception.Message, []) { Exception = exception },
        };

    /// <summary>One batch of awaited evaluations under way.</summary>
    private sealed class Flight : CancellationTokenSource;

    private sealed record Evaluated(Flight Flight, int Index, Outcome Outcome);

    private sealed record Landed(Flight Flight, Exception? Failure);

    private sealed class NextSlice
    {
        public static readonly NextSlice Instance = new();
    }
}
