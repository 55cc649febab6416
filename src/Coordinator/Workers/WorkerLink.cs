using Akka.Actor;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>How a worker's time with one coordinator ended.</summary>
internal enum DisconnectReason
{
    /// <summary>Something listens there, but no coordinator answered.</summary>
    NoAnswer,
    JobEnded,
    Suspended,
    Refused,
    CoordinatorLost,
    Left,
}

/// <summary>What a worker brings to any coordinator.</summary>
internal sealed record WorkerSetup(Hello Hello, WorkerJob Job, Action<string> Log);

/// <summary>
/// A worker's tie to one coordinator: it says hello, loads the job, starts the <see cref="Worker"/>, and notices when
/// it is over.
/// </summary>
internal sealed class WorkerLink(
    WorkerSetup setup,
    ActorSelection address,
    TaskCompletionSource<DisconnectReason> disconnected,
    TaskCompletionSource greeted
) : UntypedActor, IWithTimers
{
    public const string Name = "worker";

    // Counted in ticks and not by the clock, so that a node that was paused does not blame its coordinator.
    private const int MostSilentTicks = 12;
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(500);

    private readonly List<byte> _description = [];
    private IActorRef? _coordinator;
    private IActorRef? _worker;
    private Phase _phase;
    private int _silentTicks;

    private enum Phase
    {
        /// <summary>It waits for the job's description, or for more of it.</summary>
        Receiving,
        Loading,
        Working,
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Tick), new Tick(), TickInterval);

    protected override void PreRestart(Exception reason, object message) => disconnected.TrySetException(reason);

    protected override void PostRestart(Exception reason) => Context.Stop(Self);

    protected override void OnReceive(object message)
    {
        switch (message)
        {
            case Joined:
                _silentTicks = 0;
                address.Tell(setup.Hello, Self);
                break;
            case JobPart part when _phase == Phase.Receiving && part.Offset == _description.Count:
                Receive(part);
                break;
            case LoadedJob job:
                Begin(job);
                break;
            case Status.Failure failure:
                disconnected.TrySetException(failure.Cause);
                break;
            case Ping:
                _silentTicks = 0;
                _worker?.Forward(message);
                break;
            case Tick:
                OnTick();
                break;
            case Goodbye { Cause: "" }:
                setup.Job.DropFolders();
                Disconnect(DisconnectReason.JobEnded);
                break;
            case Suspend:
                Disconnect(DisconnectReason.Suspended);
                break;
            case Goodbye refusal:
                setup.Log(Words.Printable(refusal.Cause));
                Disconnect(DisconnectReason.Refused);
                break;
            case NodeLost lost when lost.Address == _coordinator?.Path.Address:
                Disconnect(DisconnectReason.CoordinatorLost);
                break;
            case Interrupt:
                Disconnect(DisconnectReason.Left);
                break;
        }
    }

    private void Receive(JobPart part)
    {
        _coordinator = Sender;
        _silentTicks = 0;
        greeted.TrySetResult();
        _description.AddRange(part.Bytes);
        Task<LoadedJob>? job = setup.Job.Resume(part.Hash);
        if (job is null && _description.Count < part.Length)
        {
            Sender.Tell(new SendJobPart(_description.Count));
            return;
        }

        _phase = Phase.Loading;
        (job ?? setup.Job.LoadAsync(part.Hash, [.. _description])).PipeTo(
            Self,
            failure: exception => new Status.Failure(exception)
        );
        _description.Clear();
        _description.TrimExcess();
    }

    private void Begin(LoadedJob job)
    {
        IActorRef coordinator = _coordinator!;
        _worker = Context.ActorOf(ActorProps.Of(() => new Worker(job.Workload, coordinator)));
        _phase = Phase.Working;
        int fewerThreads = job.Workload.Note is null ? 0 : job.Workload.Threads;
        coordinator.Tell(new Ready(job.Refusals, job.Workload.Kept.Keys, fewerThreads), _worker);
        if (job.Workload.Note is { } note)
        {
            setup.Log(note);
        }

        setup.Log(
            $"working for {coordinator.Path.Address.Host}:{coordinator.Path.Address.Port} with "
                + $"{Words.Count(job.Workload.Threads, "thread")}"
        );
        foreach (string refusal in job.Refusals.Where(refusal => refusal.Length > 0).Distinct())
        {
            setup.Log($"this worker gets no such work: {refusal}");
        }
    }

    private void OnTick()
    {
        if (_phase == Phase.Loading)
        {
            return;
        }

        if (++_silentTicks > MostSilentTicks)
        {
            Disconnect(_coordinator is null ? DisconnectReason.NoAnswer : DisconnectReason.CoordinatorLost);
        }
    }

    private void Disconnect(DisconnectReason reason)
    {
        // A goodbye would give away the evaluations that this worker goes on with.
        if (reason != DisconnectReason.CoordinatorLost)
        {
            address.Tell(new Goodbye(), Self);
        }

        disconnected.TrySetResult(reason);
        Context.Stop(Self);
    }

    internal sealed record Tick;
}
