using Akka.Actor;
using IABC.Distributed.Islands;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Runs a job from start to end: opens its store, and keeps an actor system with a coordinator alive until the job is
/// over.
/// </summary>
internal static class JobHost
{
    private const string EarlierDefaultsNote =
        "This job was begun by an earlier iabc, and goes on with that store's own islands and topology. With a new "
        + "store, the search would plan for --parallel, which suits costly evaluations better.";

    /// <param name="request">The job.</param>
    /// <param name="progress">Is told a few times a second.</param>
    /// <param name="finished">Is given each finished run, first those of the store.</param>
    /// <param name="cancellation">Interrupts the job, which then returns what there is.</param>
    public static async Task<JobRecord> RunAsync(
        JobRequest request,
        IProgress<JobProgress>? progress,
        Action<RunRecord>? finished,
        CancellationToken cancellation
    )
    {
        NodeOptions options = request.Node;
        Listener? listener = options.Listen is null ? null : Listener.ForCoordinator(options);
        using Store? store = OpenStore(request);
        bool keepsEarlierDefaults = store is not null && store.Job != request.Job;
        request = request with { Job = store?.Job ?? request.Job };
        JobDescription? description = listener is null ? null : request.ToDescription();
        using var monitor = new JobMonitor(progress);
        var results = new JobResults(request.Job, store, finished);
        Action<string> log = options.Log ?? (_ => { });
        if (store?.Before is not null)
        {
            log(
                $"resuming from {request.Store}: {results.Settled} of {Words.Count(request.Job.Count, "run")} finished"
            );
        }

        if (results.IsComplete)
        {
            monitor.Publish(results, 0, [], []);
        }
        else if (keepsEarlierDefaults && results.Warn(EarlierDefaultsNote))
        {
            log(EarlierDefaultsNote);
        }

        // Akka ends a system whose node is downed, or whose outgoing TLS handshake fails. The job then goes on in a new
        // one.
        for (
            bool over = results.IsComplete, first = true;
            !over && !cancellation.IsCancellationRequested;
            first = false
        )
        {
            await using var workload = new Workload(request.Job, request.Entries, request.Threads);
            var setup = new CoordinatorSetup(
                results,
                workload,
                description,
                first ? options.MinWorkers : 0,
                options.Name ?? Environment.MachineName,
                log,
                monitor
            );
            try
            {
                over = await CoordinateAsync(setup, listener, cancellation).ConfigureAwait(false);
            }
            catch (OptimizationException exception) when (exception.Kind == FaultKind.Program)
            {
                store?.ForgetFailedEvaluations();
                throw;
            }
        }

        store?.Dispose();
        return store?.Failure is { } failure ? throw failure : results.ToRecord();
    }

    private static Store? OpenStore(JobRequest request)
    {
        if (request.Store is { } path)
        {
            return Store.Open(path, request.Job, request.EarlierJob);
        }

        bool needsJournal = request.Entries.Any(entry => entry?.Problem is AsyncProblem { IsProgram: true });
        return needsJournal ? Store.InMemory(request.Job) : null;
    }

    /// <returns>Whether the job is over, as opposed to its actor system.</returns>
    private static async Task<bool> CoordinateAsync(
        CoordinatorSetup setup,
        Listener? listener,
        CancellationToken cancellation
    )
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        ActorSystem system = listener is null
            ? NodeSystem.Local(setup.Workload.Threads)
            : NodeSystem.Clustered(listener, NodeSystem.CoordinatorRole, setup.Workload.Threads);
        try
        {
            IActorRef coordinator = system.ActorOf(
                ActorProps.Of(() => new CampaignCoordinator(setup, done)),
                CampaignCoordinator.Name
            );
            if (listener is not null)
            {
                system.ActorOf(ClusterWatch.Joining(null, coordinator));
                setup.Log(
                    $"listening on {listener.Advertised}; workers join with: iabc worker --join "
                        + $"{listener.Advertised}{listener.SecurityOption}"
                );
            }

            using CancellationTokenRegistration interrupt = cancellation.Register(() =>
                coordinator.Tell(new Interrupt())
            );
            Store? store = setup.Results.Store;
            _ = store?.Failed.ContinueWith(
                _ => coordinator.Tell(new Status.Failure(store.Failure)),
                TaskScheduler.Default
            );
            if (await Task.WhenAny(done.Task, system.WhenTerminated).ConfigureAwait(false) != done.Task)
            {
                setup.Log("the cluster broke up; starting it again");
                return setup.Results.IsComplete;
            }

            await done.Task.ConfigureAwait(false);
            return true;
        }
        finally
        {
            // Only a port is worth waiting for.
            Task stopped = NodeSystem.StopAsync(system);
            await (listener is null ? Task.CompletedTask : stopped).ConfigureAwait(false);
        }
    }
}
