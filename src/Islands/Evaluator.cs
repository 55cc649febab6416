using System.Diagnostics;

namespace IABC.Distributed.Islands;

/// <summary>Runs awaited evaluations in one node's slots. Thread-safe.</summary>
/// <param name="problemOf">The problem of a run.</param>
/// <param name="slots">The node's.</param>
/// <param name="count">Is told of each evaluation that ends.</param>
internal sealed class Evaluator(Func<int, Problem> problemOf, Slots slots, Action count) : IEvaluator, IAsyncDisposable
{
    private readonly CancellationTokenSource _closing = new();

    public SlotUse SlotUse => slots.Use;

    /// <inheritdoc/>
    /// <remarks>The task ends only when nothing of the batch runs any more.</remarks>
    public Task RunAsync(EvaluationBatch batch, Action<int, Outcome> done, CancellationToken cancellation) =>
        RunAsync(batch, (i, outcome, _) => done(i, outcome), cancellation);

    /// <summary>The same, with the seconds for which each held its slot.</summary>
    public async Task RunAsync(EvaluationBatch batch, Action<int, Outcome, double> done, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
        Problem problem = problemOf(batch.Run);
        await Task.WhenAll(batch.Points.Chunk(problem is BatchProblem ? batch.Points.Length : 1).Select(FinishAsync))
            .ConfigureAwait(false);

        async Task FinishAsync(double[][] points, int first)
        {
            long startedAt = 0;
            Task<Outcome[]> Call()
            {
                startedAt = Stopwatch.GetTimestamp();
                return EvaluateAsync(problem, points, batch.Island, stop.Token);
            }

            foreach (
                (int i, Outcome outcome) in (await InSlotAsync(points[0], Call, stop).ConfigureAwait(false)).Index()
            )
            {
                count();
                done(first + i, outcome, Stopwatch.GetElapsedTime(startedAt).TotalSeconds);
            }
        }
    }

    /// <summary>Cancels what runs, and gives it a moment to end.</summary>
    public async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        await slots.DrainAsync().ConfigureAwait(false);
    }

    // The user's function gets copies and its answers are copied, because it may go on to change those arrays.
    private static async Task<Outcome[]> EvaluateAsync(
        Problem problem,
        double[][] points,
        int island,
        CancellationToken cancellation
    )
    {
        double[][] copies = Array.ConvertAll(points, point => point.ToArray());
        IReadOnlyList<Outcome> outcomes = problem switch
        {
            BatchProblem whole => await whole.EvaluateAsync(copies, cancellation).ConfigureAwait(false),
            AsyncProblem program when island <= EvaluationBatch.Check =>
            [
                await program
                    .CheckAsync(copies[0], keepsFolder: island == EvaluationBatch.CheckForFolder, cancellation)
                    .ConfigureAwait(false),
            ],
            AsyncProblem awaited => [await awaited.EvaluateAsync(copies[0], cancellation).ConfigureAwait(false)],
            _ => [problem.OutcomeAt(copies[0])],
        };
        return problem is AsyncProblem { IsProgram: true }
            ? [.. outcomes]
            : [.. outcomes.Select(outcome => Checked(problem, outcome))];
    }

    private static Outcome Checked(Problem problem, Outcome outcome)
    {
        var values = new double[problem.Constraints.Count];
        double objective = outcome.CopyTo(values);
        return outcome.Failure is null && problem.GreyBox is null
            ? new(objective, values) { Others = outcome.ObjectivesFor(problem.Objectives.Count)[1..] }
            : outcome;
    }

    private async Task<T> InSlotAsync<T>(double[] point, Func<Task<T>> call, CancellationTokenSource stop)
    {
        await slots.AcquireAsync(stop.Token).ConfigureAwait(false);
        try
        {
            // A function that computes before its first await must not hold up the others.
            return await Task.Run(call, stop.Token).ConfigureAwait(false);
        }
        catch (Exception exception) when (exception is not OperationCanceledException || !stop.IsCancellationRequested)
        {
            await stop.CancelAsync().ConfigureAwait(false);
            throw new FaultException(Fault.OfObjective(exception, point));
        }
        finally
        {
            slots.Release();
        }
    }
}
