using IABC.Distributed.Colonies.Analysis;
using IABC.Distributed.Islands;
using IABC.Distributed.Problems;

namespace IABC.Distributed.Coordinator;

/// <summary>
/// Explains a solve's answer once its run has ended, unless the store has that very explanation. Awaited evaluations go
/// to the job's slots, and through its journal if it has one, so a pass that is cut short pays for none again.
/// </summary>
/// <param name="request">A solve.</param>
/// <param name="results">Its results.</param>
/// <param name="log">Takes lines for the user.</param>
internal sealed class ExplanationPass(JobRequest request, JobResults results, Action<string> log) : IDisposable
{
    private Explanation? _made;
    private CancellationTokenSource? _attempt;

    public bool IsUnderWay => _attempt is not null;

    /// <summary>What made an attempt fail.</summary>
    public string? Obstacle { get; set; }

    /// <summary>Whether it has yet to be made with the job's slots.</summary>
    public bool NeedsSlots =>
        request.Explains
        && Obstacle is null
        && CanEvaluate
        && Workload.IsAwaited(Problem!, results.Job.Entries[0])
        && Ready is null;

    private Problem? Problem => request.Entries[0]?.Problem;

    private bool CanEvaluate =>
        Problem is not null && request.ExplainEvaluations != 0 && (!results.Job.HasPrograms || results.Store!.CanWrite);

    // The answer and its journal aside, all that an explanation depends on.
    private string Key =>
        ProblemSource.HashOf([
            $"{Explainer.Revision}",
            $"{request.ExplainEvaluations ?? Explainer.EvaluationsForAVariable * Problem!.Variables.Count}",
            .. Problem!.Variables.Select(variable => $"{Words.Exact(variable.Spread)} {variable.IsSpreadRelative}"),
        ]);

    private Explanation? Stored =>
        results.Store?.Content.Record.Explanation is { } stored
        && results.IsComplete
        && stored.X.SequenceEqual(results.Best.X)
            ? stored
            : null;

    // One that cannot be bettered here is better than none.
    private Explanation? Ready =>
        _made ?? (Stored is { Key: not "" } stored && (Problem is null || stored.Key == Key) ? stored : null);

    /// <summary>Begins to make it with the job's slots.</summary>
    /// <param name="evaluator">Leads to those.</param>
    /// <param name="post">Runs an action in the coordinator's actor.</param>
    /// <param name="fail">Is told there if the problem's function throws.</param>
    public void Start(IEvaluator evaluator, Action<Action> post, Action<Fault> fail)
    {
        CancellationToken cancellation = (_attempt = new()).Token;
        long asked = 0;
        Outcome[] Evaluate(double[][] points)
        {
            log($"explaining the answer: {Words.Count(points.Length, "evaluation")}{(asked > 0 ? " more" : "")}");
            var outcomes = new Outcome[points.Length];
            evaluator
                .RunAsync(
                    new(0, EvaluationBatch.Explaining, asked, points),
                    (i, outcome) => outcomes[i] = outcome,
                    cancellation
                )
                .GetAwaiter()
                .GetResult();
            asked += points.Length;
            return outcomes;
        }

        void End(Task<Explanation> ended)
        {
            if (!cancellation.IsCancellationRequested && ended.IsCompletedSuccessfully)
            {
                Take(ended.Result);
                (Problem as ProgramProblem)?.Command.Best?.DropAll();
            }
            else if (!cancellation.IsCancellationRequested)
            {
                fail(FaultException.FaultOf(ended.Exception!.GetBaseException()));
            }
        }

        _ = ExplainAsync(Evaluate, cancellation).ContinueWith(ended => post(() => End(ended)), TaskScheduler.Default);
    }

    /// <summary>Gives up what is under way. It may be started again.</summary>
    public void Cancel()
    {
        _attempt?.Cancel();
        _attempt = null;
    }

    public void Dispose() => Cancel();

    /// <summary>
    /// The explanation that was asked for, or else a conflict that the run's own evaluations show, or null.
    /// </summary>
    public async Task<Explanation?> FinishAsync(CancellationToken cancellation)
    {
        try
        {
            if (!results.IsComplete || (Ready is null && cancellation.IsCancellationRequested))
            {
                return null;
            }

            if (request.Explains)
            {
                Take(Ready ?? await ExplainHereAsync(cancellation).ConfigureAwait(false));
            }
            else if (
                !results.Best.Score.IsFeasible
                && (results.Store is not null || results.Best.Evaluations == 0)
            )
            {
                Explanation own = Stored ?? await ExplainAsync(null, cancellation).ConfigureAwait(false);
                if (own.Conflict is not [])
                {
                    Take(own);
                }
            }

            return _made;
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return null;
        }
    }

    // One that has been paid for stays in the store, rather than give way to one that has not.
    private void Take(Explanation explanation)
    {
        _made = explanation;
        if (explanation.Key is not "" || Stored is not { Key: not "" })
        {
            results.Store?.Save(explanation);
        }
    }

    private async Task<Explanation> ExplainHereAsync(CancellationToken cancellation)
    {
        Outcome Evaluate(double[] x)
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                return Problem!.OutcomeAt([.. x]);
            }
            catch (Exception exception) when (exception is not OutOfMemoryException)
            {
                throw new FaultException(Fault.OfObjective(exception, x));
            }
        }

        try
        {
            if (CanEvaluate && Obstacle is null)
            {
                return await ExplainAsync(points => Array.ConvertAll(points, Evaluate), cancellation)
                    .ConfigureAwait(false);
            }
        }
        catch (FaultException exception)
        {
            Obstacle = OptimizationException.Describe(
                FaultException.FaultOf(exception),
                results.Job.Entries[0].Problem
            );
        }

        Explanation explanation = await ExplainAsync(null, cancellation).ConfigureAwait(false);
        string cause =
            request.Lack is { } lack ? $"without {lack}"
            : Obstacle is not null ? $"without new evaluations, and {Words.OnOneLine(Obstacle).TrimEnd('.')}"
            : request.ExplainEvaluations == 0 ? "without new evaluations"
            : "without new evaluations, and the store cannot be written";
        explanation.Note(
            results.Best.Score.IsFeasible
                ? $"The prices of active limits, standard errors, the yield and slices cannot be told {cause}."
                : $"No more can be told of a conflict {cause}."
        );
        return explanation;
    }

    // The algebra takes a while, and waits for evaluations, so it has a thread of its own.
    private async Task<Explanation> ExplainAsync(Func<double[][], Outcome[]>? evaluate, CancellationToken cancellation)
    {
        (Result answer, string key) = (new(results.Job, results.Best), evaluate is null ? "" : Key);
        KnownPoint[] seen = results.Store is { } store ? await store.SeenAsync().ConfigureAwait(false) : [];
        Explanation explanation = await Task
            .Factory.StartNew(
                () => Explainer.Explain(answer, Problem, seen, evaluate, request.ExplainEvaluations),
                cancellation,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .WaitAsync(cancellation)
            .ConfigureAwait(false);
        explanation.Key = key;
        return explanation;
    }
}
