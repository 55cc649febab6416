using Akka.Actor;
using IABC.Distributed.Colonies;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>How a worker's time with one coordinator ended.</summary>
internal enum DisconnectReason
{
    /// <summary>Something listens there, but no coordinator answered.</summary>
    NoAnswer,
    JobEnded,
    Refused,
    CoordinatorLost,
    Left,
}

/// <summary>What a worker brings to any coordinator.</summary>
internal sealed record WorkerSetup(Hello Hello, Catalog Catalog, UnjournalledOutcomes Unjournalled, Action<string> Log);

/// <summary>
/// A worker's tie to one coordinator: it says hello, loads the job, starts the <see cref="Worker"/>, and notices when
/// it is over.
/// </summary>
internal sealed class WorkerLink(
    WorkerSetup setup,
    ActorSelection address,
    TaskCompletionSource<DisconnectReason> disconnected,
    TaskCompletionSource<Workload> loaded
) : UntypedActor, IWithTimers
{
    public const string Name = "worker";

    // Counted in ticks and not by the clock, so that a node that was paused does not blame its coordinator.
    private const int MostSilentTicks = 12;
    private static readonly TimeSpan TickInterval = TimeSpan.FromMilliseconds(500);

    private IActorRef? _coordinator;
    private IActorRef? _worker;
    private Ready? _ready;
    private int _silentTicks;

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
            case JobDescription description when _coordinator is null:
                _coordinator = Sender;
                Task.Run(() => Load(description)).PipeTo(Self, failure: exception => new Status.Failure(exception));
                break;
            case Loaded done:
                Begin(done);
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
                Disconnect(DisconnectReason.JobEnded);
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

    // Off the actor, because a large model takes seconds to read.
    private Loaded Load(JobDescription description)
    {
        var problems = description.Sources.ToDictionary(
            source => source.Name,
            source => new Lazy<Problem>(() => setup.Catalog.Match(source))
        );
        var entries = new List<(Problem, Algorithm)?>();
        var refusals = new List<string>();
        foreach (JobEntry entry in description.Job.Entries)
        {
            try
            {
                entries.Add((problems[entry.Problem.Name].Value, setup.Catalog.Match(entry)));
                refusals.Add("");
            }
            catch (InputException exception)
            {
                entries.Add(null);
                refusals.Add(exception.Message);
            }
        }

        return new(new(description.Job, entries, setup.Hello.Threads, setup.Unjournalled), new(refusals));
    }

    private void Begin(Loaded done)
    {
        IActorRef coordinator = _coordinator!;
        loaded.SetResult(done.Workload);
        _worker = Context.ActorOf(ActorProps.Of(() => new Worker(done.Workload, coordinator)));
        _ready = done.Ready;
        _silentTicks = 0;
        coordinator.Tell(_ready, _worker);
        setup.Log(
            $"working for {coordinator.Path.Address.Host}:{coordinator.Path.Address.Port} with "
                + $"{Words.Count(done.Workload.Threads, "thread")}"
        );
        foreach (string refusal in _ready.Refusals.Where(refusal => refusal.Length > 0).Distinct())
        {
            setup.Log($"this worker gets no such work: {refusal}");
        }
    }

    private void OnTick()
    {
        if (_coordinator is not null && _ready is null)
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
        address.Tell(new Goodbye(), Self);
        disconnected.TrySetResult(reason);
        Context.Stop(Self);
    }

    internal sealed record Tick;

    private sealed record Loaded(Workload Workload, Ready Ready);
}
