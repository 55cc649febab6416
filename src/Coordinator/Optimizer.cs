using IABC.Distributed.Coordinator;

namespace IABC.Distributed;

/// <summary>
/// Solves problems on island actors. Each call has actors of its own, so calls may overlap.
/// Cancelling a call does not throw: it returns what there is, marked as interrupted.
/// </summary>
public static class Optimizer
{
    /// <summary>One run, waited for.</summary>
    /// <exception cref="InputException">A setting, or the store, cannot be used.</exception>
    /// <exception cref="OptimizationException">
    /// The problem's function threw, an external program is broken, or the store could not be written.
    /// </exception>
    public static Result Solve(Problem problem, Settings? settings = null) =>
        SolveAsync(problem, settings).GetAwaiter().GetResult();

    /// <summary>
    /// One run. If the node listens, its evaluations or its islands are spread over the workers that join.
    /// </summary>
    /// <param name="problem">What to solve.</param>
    /// <param name="settings">How to search.</param>
    /// <param name="progress">Is told a few times a second, and at the end. The search does not wait for it.</param>
    /// <param name="node">For a cluster, plug-ins or algorithms of your own.</param>
    /// <param name="cancellation">Ends the run with its best so far.</param>
    /// <inheritdoc cref="Solve" path="/exception"/>
    public static async Task<Result> SolveAsync(
        Problem problem,
        Settings? settings = null,
        IProgress<JobProgress>? progress = null,
        NodeOptions? node = null,
        CancellationToken cancellation = default
    )
    {
        JobRecord record = await JobHost
            .RunAsync(JobRequest.Solve(problem, settings, new Catalog(node)), progress, null, cancellation)
            .ConfigureAwait(false);
        return Result.OfSolve(record);
    }

    /// <summary>Explains a result that is in hand, or a point of its <see cref="Result.Front"/>.</summary>
    /// <param name="problem">The one that was solved. Its variables' spreads may have changed.</param>
    /// <param name="answer">What to explain.</param>
    /// <param name="settings">Only <see cref="Settings.ExplainEvaluations"/> and the threads count.</param>
    /// <param name="node">If it listens, the workers that join make the evaluations.</param>
    /// <param name="cancellation">Ends it, and the result is then null.</param>
    /// <exception cref="InputException">The answer is that of another problem.</exception>
    public static async Task<Explanation?> ExplainAsync(
        Problem problem,
        Result answer,
        Settings? settings = null,
        NodeOptions? node = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(answer);
        JobRequest request = ProblemInfo.Of(problem).IsSameAs(answer.Info)
            ? JobRequest.Explain(
                new(answer.Info, answer.Settings),
                answer.Record,
                problem,
                (settings ?? new()) with
                {
                    Store = null,
                },
                new(node)
            )
            : throw new InputException(
                $"the answer is not that of the problem {Words.Quote(problem.Name)} as it is now."
            );
        return (await JobHost.RunAsync(request, null, null, cancellation).ConfigureAwait(false)).Explanation;
    }

    /// <summary>
    /// The answer in a solve's store, with its <see cref="Result.Explanation"/>, which the store then keeps.
    /// </summary>
    /// <param name="store">Of this or an earlier release.</param>
    /// <param name="problem">The one that was solved. A built-in one or a model file is found without it.</param>
    /// <param name="point">The number of a point of the front, from 1. Default: the compromise.</param>
    /// <param name="settings">Only <see cref="Settings.ExplainEvaluations"/> and the threads count.</param>
    /// <param name="node">If it listens, the workers that join make the evaluations.</param>
    /// <param name="cancellation">Ends it, and the result then has no explanation.</param>
    /// <exception cref="InputException">The store holds no such answer, or that of another problem.</exception>
    public static async Task<Result> ExplainStoreAsync(
        string store,
        Problem? problem = null,
        int? point = null,
        Settings? settings = null,
        NodeOptions? node = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(store);
        var answer = new StoredAnswer(store, point);
        JobRequest request = answer.RequestFor(problem, settings ?? new(), new(node));
        return answer.With(await JobHost.RunAsync(request, null, null, cancellation).ConfigureAwait(false));
    }

    /// <summary>Many independent runs. If the node listens, they are handed to the workers that join.</summary>
    /// <param name="campaign">What to run.</param>
    /// <param name="progress">Is told a few times a second, and at the end.</param>
    /// <param name="node">For a cluster, plug-ins or algorithms of your own.</param>
    /// <param name="cancellation">Ends the campaign with the runs that have finished.</param>
    /// <exception cref="InputException">A setting, or the store, cannot be used.</exception>
    /// <exception cref="OptimizationException">
    /// An external program is broken, or the store could not be written.
    /// </exception>
    public static async Task<CampaignResult> RunCampaignAsync(
        Campaign campaign,
        IProgress<JobProgress>? progress = null,
        NodeOptions? node = null,
        CancellationToken cancellation = default
    ) =>
        new(
            await JobHost
                .RunAsync(JobRequest.Of(campaign, new Catalog(node)), progress, null, cancellation)
                .ConfigureAwait(false)
        );

    /// <summary>Works for the coordinator at an address, and for each next one there, until cancelled.</summary>
    /// <param name="coordinator">Its HOST:PORT. Nobody need listen there yet.</param>
    /// <param name="threads">How many evaluations to run at once. Default: one for each core.</param>
    /// <param name="node">Security, addresses, and the problems and algorithms that this worker has.</param>
    /// <param name="cancellation">Makes the worker leave; its unfinished work goes to the others.</param>
    /// <exception cref="InputException">An option cannot be used.</exception>
    public static async Task ServeAsync(
        string coordinator,
        int? threads = null,
        NodeOptions? node = null,
        CancellationToken cancellation = default
    ) =>
        await new WorkerHost(coordinator, threads ?? Environment.ProcessorCount, new Catalog(node))
            .RunAsync(cancellation)
            .ConfigureAwait(false);
}
