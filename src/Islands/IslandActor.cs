using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using IABC.Distributed.Colonies;

namespace IABC.Distributed.Islands;

/// <summary>
/// Owns one colony, runs the epochs that it is asked for, and reports to whoever asked.
/// It keeps nothing that cannot be replayed: after a crash it says so, and waits to be given a state again.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A batch's token source has no timer or wait handle to release.")]
internal sealed class IslandActor(Workload workload, Problem problem, RunPlan plan, IActorRef journal) : UntypedActor
{
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(1);

    private readonly TimeSlice _slice = new();
    private Phase _phase;
    private Island? _island;
    private EpochId _id = new(0, 0, 0, -1);
    private EpochCommand _command;
    private IActorRef _coordinator = ActorRefs.Nobody;

    // The awaited batch that the colony has not been told yet: under way, or cut short.
    private PendingBatch? _batch;
    private long _reportedAt;
    private long _savedAt;

    private enum Phase
    {
        /// <summary>Nothing happens until the next request.</summary>
        Idle,

        /// <summary>It evaluates on its own thread, and has sent itself a <see cref="NextSlice"/>.</summary>
        Computing,

        /// <summary>A batch of awaited evaluations is under way.</summary>
        Awaiting,
    }

    protected override void OnReceive(object message)
    {
        switch (_phase, message)
        {
            case (_, RunEpoch request) when !IsLate(request.Id):
                OnRequest(request);
                break;
            case (Phase.Computing, NextSlice next) when next.Id == _id:
                Proceed();
                break;
            case (Phase.Awaiting, Evaluated evaluated) when evaluated.Batch == _batch:
                _batch.Outcomes[evaluated.Index] = evaluated.Outcome;
                workload.Count(1);
                ReportProgress();
                break;
            case (Phase.Awaiting, BatchEnded ended) when ended.Batch == _batch:
                OnBatchEnded(ended);
                break;
        }
    }

    protected override void PreRestart(Exception reason, object message)
    {
        _coordinator.Tell(new IslandFailed(_id, new(FaultKind.Crash, reason.Message, []) { Exception = reason }));
        base.PreRestart(reason, message);
    }

    protected override void PostStop() => _batch?.Cancel();

    private bool IsLate(EpochId id) => id.Attempt < _id.Attempt || (id.Attempt == _id.Attempt && id.Epoch < _id.Epoch);

    private void OnRequest(RunEpoch request)
    {
        bool isNewAttempt = request.Id.Attempt > _id.Attempt;

        // Within an epoch, a repeated request never takes back a stronger command.
        if (request.Id != _id || request.Command > _command)
        {
            _command = request.Command;
        }

        _id = request.Id;
        _coordinator = Sender;
        if (isNewAttempt)
        {
            BeginAttempt(request);
        }

        if (_island?.Epoch == _id.Epoch - 1)
        {
            _island.BeginEpoch(request.Migrants);
            _reportedAt = Stopwatch.GetTimestamp();
        }

        if (_island?.Epoch != _id.Epoch)
        {
            Fail(new(FaultKind.Lost, "the node does not hold this island", []));
        }
        else if (_command == EpochCommand.Halt && _phase == Phase.Awaiting)
        {
            _batch!.Cancel();
        }
        else if (_command == EpochCommand.Halt || _phase == Phase.Idle)
        {
            Proceed();
        }
    }

    private void BeginAttempt(RunEpoch request)
    {
        _batch?.Cancel();
        _batch = null;
        _phase = Phase.Idle;
        _reportedAt = _savedAt = Stopwatch.GetTimestamp();
        _island = request.Restart ? new Island(plan, _id.Island, request.State) : null;
    }

    private void Proceed()
    {
        _phase = Phase.Idle;
        if (_command == EpochCommand.Halt)
        {
            Report(EpochStatus.Halted, save: true);
        }
        else if (problem is AsyncProblem awaited)
        {
            StartBatch(_island!, awaited);
        }
        else
        {
            RunSlice(_island!);
        }
    }

    private void RunSlice(Island island)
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
            Report(EpochStatus.Done, _command == EpochCommand.RunAndSave);
            return;
        }

        ReportProgress();
        _phase = Phase.Computing;
        Self.Tell(new NextSlice(_id));
    }

    private void StartBatch(Island island, AsyncProblem awaited)
    {
        double[][] points = island.Ask();
        if (points.Length == 0)
        {
            Report(EpochStatus.Done, _command == EpochCommand.RunAndSave);
            return;
        }

        IActorRef self = Self;
        PendingBatch batch = _batch = new(points.Length);
        _phase = Phase.Awaiting;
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
            .Evaluator!.RunAsync(request, (i, outcome) => self.Tell(new Evaluated(batch, i, outcome)), batch.Token)
            .ContinueWith(
                task => self.Tell(new BatchEnded(batch, task.Exception?.InnerException)),
                TaskScheduler.Default
            );
    }

    // The colony is told a whole batch or none of it, so that no saved state depends on which evaluation ended first.
    private void OnBatchEnded(BatchEnded ended)
    {
        _phase = Phase.Idle;
        if (ended.Failure is not null)
        {
            Fail(FaultOf(ended.Failure));
        }
        else if (Array.IndexOf(ended.Batch.Outcomes, null) < 0)
        {
            Array.ForEach(ended.Batch.Outcomes, outcome => _island!.Tell(outcome!));
            _batch = null;
            Proceed();
        }
        else if (_command == EpochCommand.Halt)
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

        // A state too large to send is left out: a replay then starts from further back.
        if (state?.Length > Limits.MessageBytes / 2)
        {
            state = null;
        }

        bool isBrief = status == EpochStatus.Done && !save && island.Stopped is null;
        Migrant[] emigrants = status == EpochStatus.Done ? island.Emigrants() : [];
        _coordinator.Tell(
            new IslandReport(_id, status, island.Stopped, emigrants, isBrief ? null : ResultSoFar(), state)
        );
    }

    private IslandResult? ResultSoFar() => _batch is null ? _island?.ToResult() : _island?.ToResult(_batch.Outcomes);

    private void Fail(Fault fault)
    {
        _coordinator.Tell(new IslandFailed(_id, fault, ResultSoFar()));
        _island = null;
        _phase = Phase.Idle;
    }

    private static Fault FaultOf(Exception exception)
    {
        if (exception is ObjectiveException { InnerException: { } inner } thrown)
        {
            return new(FaultKind.Objective, $"{inner.GetType().Name}: {inner.Message}", thrown.Point)
            {
                Exception = inner,
            };
        }

        return exception is BrokenProgramException
            ? new(FaultKind.Program, exception.Message, [])
            : new(FaultKind.Crash, exception.Message, []) { Exception = exception };
    }

    private sealed class PendingBatch(int count) : CancellationTokenSource
    {
        /// <summary>Null for each evaluation that has not ended.</summary>
        public Outcome?[] Outcomes { get; } = new Outcome?[count];
    }

    private sealed record Evaluated(PendingBatch Batch, int Index, Outcome Outcome);

    private sealed record BatchEnded(PendingBatch Batch, Exception? Failure);

    private sealed record NextSlice(EpochId Id);
}
