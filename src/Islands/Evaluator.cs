using System.Collections.Concurrent;
using Akka.Actor;
using IABC.Distributed.Colonies;

namespace IABC.Distributed.Islands;

/// <summary>An external program failed to run or to answer in each of its first evaluations.</summary>
internal sealed class BrokenProgramException(string message) : Exception(message);

/// <summary>A batch of one island, whose first point is its evaluation number <c>First</c>.</summary>
internal sealed record EvaluationBatch(
    AsyncProblem Problem,
    int Run,
    int Island,
    long First,
    double[][] Points,
    IActorRef Journal,
    bool HasAnsweredBefore
);

/// <summary>
/// Runs the awaited evaluations of one node, so many at once, and journals those of external programs. Thread-safe.
/// </summary>
internal sealed class Evaluator(int threads, UnjournalledOutcomes unjournalled) : IAsyncDisposable
{
    private const int FailuresThatStopAJob = 20;
    private const int Answered = -1;
    private static readonly TimeSpan JournalTimeout = TimeSpan.FromSeconds(5);

    private readonly SemaphoreSlim _slots = SlotsWithThreads(threads);
    private readonly CancellationTokenSource _closing = new();

    // For each program: its failures so far, or Answered from its first answer on.
    private readonly ConcurrentDictionary<Problem, int> _failures = new();

    /// <summary>
    /// Evaluates the points, calling <paramref name="done"/> with each outcome, from any thread.
    /// The task ends only when nothing of the batch runs any more; the first exception ends the rest.
    /// </summary>
    public async Task RunAsync(EvaluationBatch request, Action<int, Outcome> done, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
        if (request.Problem is BatchProblem batch)
        {
            double[][] copies = Array.ConvertAll(request.Points, point => point.ToArray());
            Outcome[] outcomes = await CallAsync(
                    request.Points[0],
                    async () =>
                        (await batch.EvaluateAsync(copies, stop.Token).ConfigureAwait(false))
                            .Select(o => Checked(batch, o))
                            .ToArray(),
                    stop
                )
                .ConfigureAwait(false);
            for (int i = 0; i < outcomes.Length; i++)
            {
                done(i, outcomes[i]);
            }

            return;
        }

        JournalEntries? journalled = request.Problem.IsProgram
            ? await AskAsync<JournalEntries>(
                    request.Journal,
                    new ReadJournal(request.Run, request.Island, request.First, request.Points),
                    stop.Token
                )
                .ConfigureAwait(false)
            : null;
        if (request.HasAnsweredBefore || journalled?.Outcomes.Any(outcome => outcome is { Failure: null }) == true)
        {
            _failures[request.Problem] = Answered;
        }

        await Task.WhenAll(
                request.Points.Select(
                    async (_, i) =>
                        done(i, journalled?.Outcomes[i] ?? await EvaluateAsync(request, i, stop).ConfigureAwait(false))
                )
            )
            .ConfigureAwait(false);
    }

    /// <summary>Cancels what runs, and gives it a moment to end.</summary>
    public async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        int idle = 0;
        while (idle < threads && await _slots.WaitAsync(TimeSpan.FromSeconds(2)).ConfigureAwait(false))
        {
            idle++;
        }
    }

    // Should every evaluation block a pool thread, the pool must still have some for the node's own messages.
    private static SemaphoreSlim SlotsWithThreads(int count)
    {
        ThreadPool.GetMinThreads(out int workers, out int completionPorts);
        ThreadPool.SetMinThreads(Math.Max(workers, count + Environment.ProcessorCount), completionPorts);
        return new(count);
    }

    private static Outcome Checked(Problem problem, Outcome outcome)
    {
        // A copy, because the user's function may go on to change its array.
        var values = new double[problem.Constraints.Count];
        double objective = outcome.CopyTo(values);
        return outcome.Failure is null ? new(objective, values) : outcome;
    }

    // A message or its answer may be lost on the network; both requests are safe to repeat.
    private static async Task<T> AskAsync<T>(IActorRef journal, IWireMessage request, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await journal.Ask<T>(request, JournalTimeout, cancellation).ConfigureAwait(false);
            }
            catch (AskTimeoutException)
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }
    }

    private async Task<Outcome> EvaluateAsync(EvaluationBatch request, int index, CancellationTokenSource stop)
    {
        AsyncProblem problem = request.Problem;
        double[] point = request.Points[index];
        return await CallAsync(
                point,
                async () =>
                {
                    if (!problem.IsProgram)
                    {
                        return Checked(
                            problem,
                            await problem.EvaluateAsync([.. point], stop.Token).ConfigureAwait(false)
                        );
                    }

                    Outcome outcome = unjournalled.Find(problem, point)
                        ?? await problem.EvaluateAsync(point, stop.Token).ConfigureAwait(false);
                    int failures = _failures.AddOrUpdate(problem, outcome.Failure is null ? Answered : 1, (_, n) =>
                        n == Answered || outcome.Failure is null ? Answered : n + 1
                    );
                    if (failures >= FailuresThatStopAJob)
                    {
                        throw new BrokenProgramException(
                            $"the first {FailuresThatStopAJob} evaluations of {Words.Quote(problem.Name)} all "
                                + $"failed. The last: {outcome.Failure}"
                        );
                    }

                    // The slot is held until the outcome is on disk, and a halt of the island does not call that off.
                    unjournalled.Keep(problem, point, outcome);
                    await AskAsync<JournalWritten>(
                            request.Journal,
                            new WriteJournal(request.Run, request.Island, request.First + index, point, outcome),
                            _closing.Token
                        )
                        .ConfigureAwait(false);
                    unjournalled.Release(problem, point);
                    return outcome;
                },
                stop
            )
            .ConfigureAwait(false);
    }

    private async Task<T> CallAsync<T>(double[] point, Func<Task<T>> call, CancellationTokenSource stop)
    {
        await _slots.WaitAsync(stop.Token).ConfigureAwait(false);
        try
        {
            // A function that computes before its first await must not hold up the others.
            return await Task.Run(call, stop.Token).ConfigureAwait(false);
        }
        catch (Exception exception) when (exception is not OperationCanceledException || !stop.IsCancellationRequested)
        {
            await stop.CancelAsync().ConfigureAwait(false);
            throw exception is BrokenProgramException ? exception : new ObjectiveException(point, exception);
        }
        finally
        {
            _slots.Release();
        }
    }
}
