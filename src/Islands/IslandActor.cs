using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using IABC.Distributed.Colonies;

namespace IABC.Distributed.Islands;

/// <summary>
/// Owns one colony, runs the epochs that it is asked for, and reports to whoever asked.
/// It keeps nothing that cannot be replayed: after a crash it says so, and waits to be given a state again. With no
/// evaluator, it evaluates on its own thread.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "The window's token source has no timer or wait handle to release."
)]
internal sealed class IslandActor(Workload workload, Problem problem, RunPlan plan, IEvaluator? evaluator)
    : UntypedActor,
        IWithTimers
{
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(1);

    private readonly TimeSlice _slice = new(plan.Problem.IsFormula && !plan.IsInRounds);
    private Phase _phase;
    private Island? _island;
    private EpochId _id = new(0, 0, 0, -1);
    private EpochCommand _command;
    private IActorRef _coordinator = ActorRefs.Nobody;

    private EvaluationWindow? _window;
    private long _reportedAt;
    private long _savedAt;

    private enum Phase
    {
        /// <summary>It waits for the next request. A lookahead may be under way.</summary>
        Idle,

        /// <summary>It evaluates on its own thread, and has sent itself a <see cref="NextSlice"/>.</summary>
        Computing,

        /// <summary>It waits for its batch or, at the run's end, for its lookahead.</summary>
        Awaiting,

        /// <summary>It has cancelled its evaluations, and waits for them to be gone.</summary>
        Halting,
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private static double Now => Stopwatch.GetElapsedTime(0).TotalSeconds;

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
            case (_, OutcomeArrived arrived) when arrived.Window == _window:
                OnOutcome(arrived);
                break;
            case (Phase.Awaiting, LookAgain):
                LookAtWindow();
                break;
            case (_, TaskEnded ended) when ended.Window == _window:
                OnTaskEnded(ended);
                break;
        }
    }

    protected override void PreRestart(Exception reason, object message)
    {
        _coordinator.Tell(new IslandFailed(_id, new(FaultKind.Crash, reason.Message, []) { Exception = reason }));
        base.PreRestart(reason, message);
    }

    protected override void PostStop() => _window?.Cancel();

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
        else if (_command == EpochCommand.Halt)
        {
            _phase = Phase.Halting;
            _window?.Cancel();
            ReportIfHalted();
        }
        else if (_phase == Phase.Idle)
        {
            Proceed();
        }
    }

    private void BeginAttempt(RunEpoch request)
    {
        Discard();
        _reportedAt = _savedAt = Stopwatch.GetTimestamp();
        _island = request.Restart ? new Island(plan, _id.Island, request.State) : null;
        _window = _island is null || evaluator is null ? null : new(_island, _id, evaluator.Arrivals);
    }

    private void Discard()
    {
        _window?.Cancel();
        _window = null;
        _island = null;
        _phase = Phase.Idle;
    }

    private void Proceed()
    {
        _phase = Phase.Idle;
        if (_window is null)
        {
            RunSlice(_island!);
        }
        else
        {
            RunBatches(_window);
        }
    }

    private void RunSlice(Island island)
    {
        long before = island.Evaluations;
        try
        {
            _slice.Run(island, problem);
        }
        catch (ObjectiveException thrown)
        {
            Fail(Fault.OfObjective(thrown.InnerException!, thrown.Point));
            return;
        }

        workload.Count(island.Evaluations - before);
        if (island.Left == 0)
        {
            ReportEnd();
            return;
        }

        ReportProgress();
        _phase = Phase.Computing;
        Self.Tell(new NextSlice(_id));
    }

    private void RunBatches(EvaluationWindow window)
    {
        do
        {
            if (!window.IsWaitingForBatch)
            {
                window.Advance(Now).ForEach(batch => Start(batch, window));
            }
        } while (window.TryTell(Now));

        if (window.OverdueAt - Now is { } seconds)
        {
            Timers.StartSingleTimer(nameof(LookAgain), new LookAgain(), TimeSpan.FromSeconds(Math.Max(0, seconds)));
        }

        if (window.IsWaitingForBatch || (_command == EpochCommand.Finish && !window.IsComplete))
        {
            _phase = Phase.Awaiting;
        }
        else
        {
            ReportEnd();
        }
    }

    private void Start(EvaluationBatch batch, EvaluationWindow window)
    {
        IActorRef self = Self;
        window.OpenTasks++;
        evaluator!
            .RunAsync(
                batch,
                (i, outcome) => self.Tell(new OutcomeArrived(window, batch.First + i, outcome)),
                window.Token
            )
            .ContinueWith(
                task => self.Tell(new TaskEnded(window, task.Exception?.InnerException)),
                TaskScheduler.Default
            );
    }

    private void OnOutcome(OutcomeArrived arrived)
    {
        arrived.Window.Record(arrived.Number, arrived.Outcome, Now);

        // Behind the outcomes that have come meanwhile, so that the search sees them all at once.
        Self.Tell(new LookAgain());
    }

    private void LookAtWindow()
    {
        Proceed();
        if (_phase == Phase.Awaiting)
        {
            ReportProgress();
        }
    }

    private void OnTaskEnded(TaskEnded ended)
    {
        ended.Window.OpenTasks--;
        if (ended.Failure is not null)
        {
            Fail(FaultException.FaultOf(ended.Failure));
        }
        else if (_phase == Phase.Halting)
        {
            ReportIfHalted();
        }
    }

    private void ReportIfHalted()
    {
        if (_window is not { OpenTasks: > 0 })
        {
            Report(EpochStatus.Halted, save: true);
        }
    }

    private void ReportEnd() =>
        Report(
            _command == EpochCommand.Finish ? EpochStatus.Finished : EpochStatus.Done,
            _command == EpochCommand.RunAndSave
        );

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

    private IslandResult? ResultSoFar()
    {
        IslandResult? result = _window?.ToResult() ?? _island?.ToResult();
        return result is { X.Length: > 0 } && problem is AsyncProblem awaited
            ? result with { X = awaited.AsGiven(result.X) }
            : result;
    }

    private void Fail(Fault fault)
    {
        _coordinator.Tell(new IslandFailed(_id, fault, ResultSoFar()));
        Discard();
    }

    private sealed record OutcomeArrived(EvaluationWindow Window, long Number, Outcome Outcome);

    private sealed record TaskEnded(EvaluationWindow Window, Exception? Failure);

    private sealed record LookAgain;

    private sealed record NextSlice(EpochId Id);
}
