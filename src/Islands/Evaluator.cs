using System.Collections.Concurrent;
using Akka.Actor;

namespace IABC.Distributed.Islands;

/// <summary>
/// Runs awaited evaluations in one node's slots, and journals those of external programs. Thread-safe.
/// </summary>
/// <param name="problemOf">The problem of a run.</param>
/// <param name="slots">The node's.</param>
/// <param name="unjournalled">Outlives the job on a worker.</param>
internal sealed class Evaluator(Func<int, Problem> problemOf, Slots slots, UnjournalledOutcomes unjournalled)
    : IAsyncDisposable
{
    private const int FailuresThatStopAJob = 20;
    private const int Answered = -1;
    private static readonly TimeSpan JournalTimeout = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _closing = new();

    // For each program: its failures so far, or Answered from its first answer on.
    private readonly ConcurrentDictionary<Problem, int> _failures = new();

    public SlotUse SlotUse => slots.Use;

    /// <summary>
    /// As <see cref="IEvaluator.RunAsync"/>. The task ends only when nothing of the batch runs any more.
    /// <paramref name="journal"/> answers <see cref="ReadJournal"/> and <see cref="WriteJournal"/>.
    /// </summary>
    public async Task RunAsync(
        EvaluationBatch batch,
        IActorRef journal,
        Action<int, Outcome> done,
        CancellationToken cancellation
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
        Problem problem = problemOf(batch.Run);
        if (problem is BatchProblem whole)
        {
            Outcome[] outcomes = await InSlotAsync(
                    batch.Points[0],
                    () => EvaluateAsync(whole, batch.Points, stop.Token),
                    stop
                )
                .ConfigureAwait(false);
            for (int i = 0; i < outcomes.Length; i++)
            {
                done(i, outcomes[i]);
            }

            return;
        }

        var program = problem is AsyncProblem { IsProgram: true } awaited ? awaited : null;
        IReadOnlyList<Outcome?> journalled = program is null
            ? new Outcome?[batch.Points.Length]
            : await ReadJournalAsync(program, batch, journal, stop.Token).ConfigureAwait(false);
        await Task.WhenAll(batch.Points.Select(FinishAsync)).ConfigureAwait(false);

        async Task FinishAsync(double[] point, int i)
        {
            Task<Outcome> Call() =>
                program is null
                    ? EvaluateAsync(problem, point, stop.Token)
                    : RunProgramAsync(program, batch, i, journal, stop.Token);
            done(i, journalled[i] ?? await InSlotAsync(point, Call, stop).ConfigureAwait(false));
        }
    }

    /// <summary>Cancels what runs, and gives it a moment to end.</summary>
    public async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync().ConfigureAwait(false);
        await slots.DrainAsync().ConfigureAwait(false);
    }

    // The user's function gets copies and its answers are copied, because it may go on to change those arrays.
    private static async Task<Outcome> EvaluateAsync(Problem problem, double[] point, CancellationToken cancellation) =>
        problem is AsyncProblem awaited
            ? Checked(problem, await awaited.EvaluateAsync([.. point], cancellation).ConfigureAwait(false))
            : problem.OutcomeAt(point);

    private static async Task<Outcome[]> EvaluateAsync(
        BatchProblem problem,
        double[][] points,
        CancellationToken cancellation
    )
    {
        double[][] copies = Array.ConvertAll(points, point => point.ToArray());
        IReadOnlyList<Outcome> outcomes = await problem.EvaluateAsync(copies, cancellation).ConfigureAwait(false);
        return [.. outcomes.Select(outcome => Checked(problem, outcome))];
    }

    private static Outcome Checked(Problem problem, Outcome outcome)
    {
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

    private async Task<IReadOnlyList<Outcome?>> ReadJournalAsync(
        Problem program,
        EvaluationBatch batch,
        IActorRef journal,
        CancellationToken cancellation
    )
    {
        var request = new ReadJournal(batch.Run, batch.Island, batch.First, batch.Points);
        JournalEntries entries = await AskAsync<JournalEntries>(journal, request, cancellation).ConfigureAwait(false);
        if (batch.HasAnsweredBefore || entries.Outcomes.Any(outcome => outcome is { Failure: null }))
        {
            _failures[program] = Answered;
        }

        return entries.Outcomes;
    }

    private async Task<Outcome> RunProgramAsync(
        AsyncProblem program,
        EvaluationBatch batch,
        int index,
        IActorRef journal,
        CancellationToken cancellation
    )
    {
        double[] point = batch.Points[index];
        Outcome outcome = unjournalled.Find(program, point)
            ?? await program.EvaluateAsync(point, cancellation).ConfigureAwait(false);
        bool hasAnswered = outcome.Failure is null;
        int failures = _failures.AddOrUpdate(program, hasAnswered ? Answered : 1, (_, n) =>
            n == Answered || hasAnswered ? Answered : n + 1
        );
        if (failures >= FailuresThatStopAJob)
        {
            string cause = $"the first {FailuresThatStopAJob} evaluations of {Words.Quote(program.Name)} all failed.";
            throw new FaultException(new(FaultKind.Program, $"{cause} The last: {outcome.Failure}", []));
        }

        // The slot is held until the outcome is on disk, and a halt of the island does not call that off.
        unjournalled.Keep(program, point, outcome);
        var entry = new WriteJournal(batch.Run, batch.Island, batch.First + index, point, outcome);
        await AskAsync<JournalWritten>(journal, entry, _closing.Token).ConfigureAwait(false);
        unjournalled.Release(program, point);
        return outcome;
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
            throw exception as FaultException ?? new(Fault.OfObjective(exception, point));
        }
        finally
        {
            slots.Release();
        }
    }
}
