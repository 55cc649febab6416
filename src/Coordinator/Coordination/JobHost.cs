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
        + "store they would suit the problem's size and --parallel.";

    private const string EarlierTolerancesNote =
        "This job keeps the default tolerances of the iabc that began it, which are too loose for a constraint that is "
        + "tiny at the answer. Check the answer with \"iabc evaluate\", or start a new store from this one.";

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
        await using Relay<string> log = Relay.OfLines(request.Node.Log);
        await using Relay<JobProgress> observer = Relay.OfLatest<JobProgress>(
            progress is null ? null : progress.Report
        );
        Listener? listener = request.Node.Listen is null ? null : Listener.ForCoordinator(request.Node);
        using Store? store = OpenStore(request);
        Job job = store?.Job ?? request.Job;
        JobTransfer? transfer = listener is null || request.Lack is not null
            ? null
            : new(request.Describe(job, store?.Content.Id ?? $"{Guid.NewGuid()}"));
        using var monitor = new JobMonitor(observer);
        var results = new JobResults(job, store, finished);
        using ExplanationPass? pass = job.IsSolve ? new(request, results, log.Post) : null;
        if (request.Answer is null)
        {
            Announce(request, results, log.Post);
        }
        else if (!results.IsComplete)
        {
            results.Finish(request.Answer);
        }

        if (results.IsComplete && pass?.NeedsSlots != true)
        {
            monitor.Publish(results, [], null);
        }
        else
        {
            NoteLimits(request, results, log.Post);
            await using var workload = new Workload(job, request.Entries, request.Threads);
            string name = request.Node.Name ?? Environment.MachineName;
            var setup = new CoordinatorSetup(
                results,
                workload,
                transfer,
                request.Node.MinWorkers,
                name,
                log.Post,
                monitor
            )
            {
                Pass = pass,
            };
            Task[] relays = [log.Completion, observer.Completion];

            // Akka ends a system whose node is downed, or whose outgoing TLS handshake fails. The job then goes on in a
            // new one.
            while (
                !cancellation.IsCancellationRequested
                && !await CoordinateAsync(setup, listener, relays, cancellation).ConfigureAwait(false)
            )
            {
                setup = setup with { MinWorkers = 0 };
            }
        }

        AnswerDetails? details =
            request.Entries is [var (problem, _)] && job.IsSolve && request.Answer is null
                ? await AnswerDescription.OfAsync(problem, results.Best, store).ConfigureAwait(false)
                : null;
        if (details is not null)
        {
            store?.Save(details);
        }

        Explanation? explanation = pass is null ? null : await pass.FinishAsync(cancellation).ConfigureAwait(false);
        store?.Dispose();
        return store?.Failure is { } failure
            ? throw failure
            : results.ToRecord() with
            {
                Details = details,
                Explanation = explanation,
            };
    }

    private static Store? OpenStore(JobRequest request)
    {
        if (request.Store is { } path)
        {
            return Store.Open(path, request);
        }

        return request.Job.HasPrograms ? Store.InMemory(request) : null;
    }

    private static void Announce(JobRequest request, JobResults results, Action<string> log)
    {
        if (results.Store is not { IsResumed: true })
        {
            foreach ((string problem, EarlierWork work) in request.EarlierWork)
            {
                log(work.SummaryOf(request.Job.Entries.First(entry => entry.Problem.Name == problem).Start!));
                work.Notes.FindAll(results.Warn).ForEach(log);
            }

            return;
        }

        string done =
            results.Job.IsSolve && !results.IsComplete
                ? $"{Words.Count(results.Best.Evaluations, "evaluation")} at its last checkpoint"
                : $"{results.Settled} of {Words.Count(results.Job.Count, "run")} finished";
        log($"resuming from {request.Store}: {done}");
        if (!results.IsComplete && request.Node.Listen is not null && results.Workers.Count > 0)
        {
            string workers = Words.Count(results.Workers.Count, "former worker");
            log($"giving {workers} up to {Ticks.PatienceSeconds} s to hand in what they hold");
        }

        (RunSettings Held, RunSettings Asked)[] settings =
        [
            .. results.Job.Entries.Zip(request.Job.Entries, (held, asked) => (held.Settings, asked.Settings)),
        ];
        bool keepsDefaults = Array.Exists(settings, each => each.Held != each.Asked.WithScalingOf(each.Held));
        if (keepsDefaults && !results.IsComplete && results.Warn(EarlierDefaultsNote))
        {
            log(EarlierDefaultsNote);
        }

        bool keepsTolerances = Array.Exists(settings, each => each.Held.JudgesAtPoint != each.Asked.JudgesAtPoint);
        if (
            keepsTolerances
            && (!results.IsComplete || results.ToRecord().Runs.Any(run => BreaksTodaysTolerances(request, run)))
            && results.Warn(EarlierTolerancesNote)
        )
        {
            log(EarlierTolerancesNote);
        }
    }

    // A program's sizes need its outputs, which a run's record lacks.
    private static bool BreaksTodaysTolerances(JobRequest request, RunRecord run) =>
        run.Score.IsFeasible
        && request.Job.EntryOf(run.Id) is ({ IsFormula: true } problem, var settings)
        && request.Entries[request.Job.EntryIndexOf(run.Id)]!.Value.Problem.SizesAt(run.X) is var sizes
        && !new Scorer(problem, settings).ScoreOf(0, [.. run.Constraints], sizes).IsFeasible;

    private static void NoteLimits(JobRequest request, JobResults results, Action<string> log)
    {
        Job job = results.Job;
        IEnumerable<string> notes = job.Entries.Where(_ => !results.IsComplete).SelectMany((entry, i) =>
            request
                .Entries[i]!.Value.Algorithm.NotesOn(request.Job.Entries[i].Problem, entry.Settings, entry.Start)
                .Select(note => job.IsSolve ? note : $"{entry.Problem.Name}: {note}")
        );
        notes.ToList().FindAll(results.Warn).ForEach(log);
    }

    /// <returns>Whether the job is over, as opposed to its actor system.</returns>
    private static async Task<bool> CoordinateAsync(
        CoordinatorSetup setup,
        Listener? listener,
        Task[] relays,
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
            foreach (Task relay in relays)
            {
                _ = relay.ContinueWith(
                    failed => coordinator.Tell(new Status.Failure(failed.Exception!.InnerException)),
                    CancellationToken.None,
                    TaskContinuationOptions.OnlyOnFaulted,
                    TaskScheduler.Default
                );
            }

            if (await Task.WhenAny(done.Task, system.WhenTerminated).ConfigureAwait(false) != done.Task)
            {
                setup.Log("the cluster broke up; starting it again");
                return setup.Results.IsComplete && setup.Pass?.NeedsSlots != true;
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
