using System.Diagnostics;
using System.Net;
using Akka.Actor;
using Akka.Cluster;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// A worker's life: wait for a coordinator, serve it, and start over. A node that has left a cluster cannot join again,
/// so each time has its own actor system.
/// </summary>
internal sealed class WorkerHost
{
    private static readonly TimeSpan ProbeInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan PauseWhenRefused = TimeSpan.FromSeconds(5);

    // Evaluations run on for so long without a coordinator, and their outcomes are kept as long.
    private static readonly TimeSpan LongestAbsence = TimeSpan.FromDays(7);

    private readonly Endpoint _coordinator;
    private readonly NodeOptions _options;
    private readonly Tls? _tls;
    private readonly WorkerSetup _setup;
    private readonly Relay<string> _log;
    private string _lastLine = "";

    /// <exception cref="InputException">An option cannot be used.</exception>
    public WorkerHost(string coordinator, int threads, Catalog catalog)
    {
        _coordinator = Endpoint.Parse("join", coordinator);
        _options = catalog.Options;
        if (threads is < 1 or > Limits.Threads)
        {
            throw new InputException(
                $"a worker's threads must be between 1 and {Words.Grouped(Limits.Threads)}, not {threads}."
            );
        }

        if (_coordinator.Port == 0)
        {
            throw new InputException("join needs the coordinator's port, not 0.");
        }

        if (_options.AllowPrograms is { } folder && !Directory.Exists(folder))
        {
            throw new InputException($"there is no folder {folder} to allow programs from.");
        }

        _tls = Tls.Of(_options);

        // Mistakes in its own address are told at once, not when a coordinator turns up.
        new Listener(_options, _tls, IPAddress.Loopback).Reserve();
        string name = _options.Name ?? $"{Environment.MachineName}-{Environment.ProcessId}";
        _log = Relay.OfLines(_options.Log);
        _setup = new(
            new(Hello.CurrentProtocol, Product.Version, name, threads),
            new(catalog, threads),
            Say
        );
    }

    public async Task RunAsync(CancellationToken cancellation)
    {
        try
        {
            await ServeEachAsync(cancellation).ConfigureAwait(false);
        }
        finally
        {
            await _setup.Job.DropAsync().ConfigureAwait(false);
            await _log.DisposeAsync().ConfigureAwait(false);
        }
    }

    private async Task ServeEachAsync(CancellationToken cancellation)
    {
        // Akka takes only messages sent to the very address that it advertises, which may be the name or what that
        // resolves to.
        bool byName = false;
        long servedAt = 0;
        while (!cancellation.IsCancellationRequested)
        {
            PortProbe probe = await PortProbe
                .TryAsync(_coordinator, _options, _tls, cancellation)
                .ConfigureAwait(false);
            Endpoint resolved = _coordinator with { Host = $"{probe.Remote}" };
            DisconnectReason? reason = probe.Obstacle is null
                ? await ServeAsync(probe.Local!, byName ? _coordinator : resolved, cancellation).ConfigureAwait(false)
                : null;
            if (cancellation.IsCancellationRequested)
            {
                return;
            }

            servedAt = reason is null or DisconnectReason.NoAnswer ? servedAt : Stopwatch.GetTimestamp();
            if (
                reason == DisconnectReason.JobEnded
                || !_setup.Job.HasEvaluations
                || Stopwatch.GetElapsedTime(servedAt) > LongestAbsence
            )
            {
                await _setup.Job.DropAsync().ConfigureAwait(false);
            }

            string meanwhile = _setup.Job.HasEvaluations ? ", and going on with the evaluations under way" : "";
            byName ^= reason == DisconnectReason.NoAnswer;
            Say(
                reason switch
                {
                    DisconnectReason.JobEnded => "the job has ended; waiting for the next",
                    DisconnectReason.CoordinatorLost => $"lost the coordinator; waiting for it{meanwhile}",
                    DisconnectReason.Suspended => $"the job was stopped; waiting for it or the next{meanwhile}",
                    DisconnectReason.NoAnswer when !byName || resolved == _coordinator =>
                        $"no coordinator answers at {_coordinator}. Join the very address that it prints, use "
                            + "--tls on both or on neither, and let it reach this node; waiting",
                    _ => probe.Obstacle ?? _lastLine,
                }
            );
            await Task.Delay(reason == DisconnectReason.Refused ? PauseWhenRefused : ProbeInterval, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<DisconnectReason> ServeAsync(
        IPAddress route,
        Endpoint coordinator,
        CancellationToken cancellation
    )
    {
        var disconnected = new TaskCompletionSource<DisconnectReason>(
            TaskCreationOptions.RunContinuationsAsynchronously
        );
        var greeted = new TaskCompletionSource();
        var address = new Address(
            _tls is null ? "akka.tcp" : "akka.ssl.tcp",
            NodeSystem.Name,
            coordinator.AkkaHost,
            coordinator.Port
        );
        var listener = new Listener(_options, _tls, route);
        ActorSystem system;
        try
        {
            system = NodeSystem.Clustered(listener, NodeSystem.WorkerRole, _setup.Hello.Threads);
        }
        catch (InputException exception)
        {
            // The port was free at the start. The last system keeps it for as long as an evaluation does not return.
            Say(exception.Message);
            return DisconnectReason.Refused;
        }

        try
        {
            ActorSelection selection = system.ActorSelection(
                new RootActorPath(address) / "user" / CampaignCoordinator.Name
            );
            IActorRef link = system.ActorOf(
                ActorProps.Of(() => new WorkerLink(_setup, selection, disconnected, greeted)),
                WorkerLink.Name
            );
            system.ActorOf(ClusterWatch.Joining(address, link));
            using CancellationTokenRegistration leave = cancellation.Register(() => link.Tell(new Interrupt()));
            if (await Task.WhenAny(disconnected.Task, system.WhenTerminated).ConfigureAwait(false) == disconnected.Task)
            {
                return await disconnected.Task.ConfigureAwait(false);
            }

            return greeted.Task.IsCompleted ? DisconnectReason.CoordinatorLost : DisconnectReason.NoAnswer;
        }
        finally
        {
            await NodeSystem.StopAsync(system).ConfigureAwait(false);
        }
    }

    // A state that lasts is told once.
    private void Say(string line)
    {
        if (Interlocked.Exchange(ref _lastLine, line) != line)
        {
            _log.Post(line);
        }
    }
}
